"""Turning "these paragraphs now read so" into an edit of words."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from operator import ne
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

from core.transcript import prose
from core.transcript.casing import capitalised
from core.transcript.changes import common_edges
from core.transcript.editing.passage import Passage, passage_of, space_after
from core.transcript.languages import written_marks
from core.transcript.model import NEW_CUE, NEW_LINE, Transcript, Word, inherit_removal, shared_times
from models.text import ends_sentence, is_title, split_mark, split_units, tokens_of

_INSERTED_WORD_S = 0.3  # the time that a typed word gets
_LEAST_ROOM_S = 0.1  # with less, it shares its neighbour's
# What belongs to the gap after a word, and so goes to whichever word now stands before that gap.
_GAP_FIELDS = (
    *("pause", "source_mark", "source_odds", "seam", "cue_end", "probability", "votes"),
    *("inner_mark", "closing_mark", "mark", "exact_mark", "tail", "decided"),
    *("paragraph", "paragraph_decided", "space", "cue_break", "cue_stop", "source_comma_odds"),
)


class _Unit(NamedTuple):
    """A word of the new text."""

    at: int
    shown: str
    space: str


def _units(text: str, start: int, stop: int) -> Iterator[_Unit]:
    for token in re.finditer(r"(\S+(?:[ \xa0\u202f][!?:;](?!\S))?)(\s*)", text[start:stop]):
        parts = split_units(token[1])
        parts = parts if "".join(parts) == token[1] else [token[1]]
        at = start + token.start()
        for number, part in enumerate(parts, 1):
            yield _Unit(at, part, token[2] if number == len(parts) else "")
            at += len(part)


def _key(text: str) -> str:
    return "".join(tokens_of(text)) or text


def with_gap_of(word: Word, other: Word) -> Word:
    return word._replace(**{name: getattr(other, name) for name in _GAP_FIELDS})


class _Rewriter:
    """Only the words that the change touches are read again. All others stay as they are."""

    def __init__(self, transcript: Transcript, old: Passage, text: str, typed: range) -> None:
        self._transcript, self._text, self._typed = transcript, text, typed
        growth, count = len(text) - len(old.text), len(old.span)
        # From the word at or before the change, to the first that starts at or after its end.
        first = max(sum(start < typed.start for start in old.starts) - 1, 0)
        last = min(sum(old.end(n) <= typed.stop - growth for n in range(count)) + 1, count)
        self.span = range(old.span.start + first, old.span.start + last)
        self._old = list(transcript.words[self.span.start : self.span.stop])
        self._shown = old.shown[first:last]
        start = old.starts[first] if first else 0
        stop = (old.starts[last] if last < count else len(old.text)) + growth
        self._units = list(_units(text, start, stop))
        self._cuts: list[int] = []  # the words that now follow deleted ones
        self._leading = text[start : self._units[0].at if self._units else stop]

    def _words(self) -> list[Word]:
        keys = [[*map(_key, side)] for side in (self._shown, [unit.shown for unit in self._units])]
        words: list[Word] = []
        a = b = 0
        for match in self._matches(*keys):
            if (a, b) != match[:2]:
                self._replace(words, range(a, match[0]), self._units[b : match[1]])
            a, b = match[0] + match[2], match[1] + match[2]
            for number, unit in enumerate(self._units[match[1] : b], match[0]):
                words.append(self._as_typed(self._old[number], self._shown[number], unit))
        return words

    def _matches(self, old: list[str], new: list[str]) -> list[tuple[int, int, int]]:
        """A first or last word that was not typed is itself, however like a typed one it is."""
        units, most = self._units, min(len(old), len(new))
        head = int(most > 0 and old[0] == new[0] and units[0].at < self._typed.start)
        tail = int(most > head and old[-1] == new[-1] and units[-1].at >= self._typed.stop)
        inner = Levenshtein.opcodes(old[head : len(old) - tail], new[head : len(new) - tail])
        found = [(m.a + head, m.b + head, m.size) for m in inner.as_matching_blocks()]
        return [(0, 0, head), *found, (len(old) - tail, len(new) - tail, tail)]

    def _as_typed(self, word: Word, shown: str, unit: _Unit) -> Word:
        """The word, which was shown so, with the letters and the mark that it now has."""
        if unit.shown == shown:
            return word
        letters = shown[: len(word.form or word.text)]
        mark = shown[len(letters) : len(shown) - len(word.tail)]
        new = split_mark(unit.shown)
        if (
            letters and new.text == f"{letters}." and not is_title(new.text)
        ):  # a period typed after "etc"
            new = new._replace(text=letters, mark=f".{new.mark}".replace("..", ".", 1))
        if "".join(new) != unit.shown:
            new = new._replace(text=unit.shown, mark="", tail="")
        if new.text != letters:
            text, own = new.text, word.form or word.text
            if letters[:1] != own[:1] and text[:1] == letters[:1] and unit.at not in self._typed:
                text = own[:1] + text[1:]  # that capital is the sentence's, not the user's
            word = word._replace(
                text=text, form="", spelled=True, suspect=False, alternatives=(), role=""
            )
        if new.mark != mark or (word.mark and not mark):
            is_exact = new.mark in written_marks(self._transcript.language) and (
                written_marks(self._transcript.language)[new.mark] != new.mark
                or (new.mark == "." and new.text.endswith("."))
            )
            word = word._replace(mark=new.mark, exact_mark=is_exact, decided=True, suspect=False)
        elif mark == "." and new.text.endswith("."):
            word = word._replace(exact_mark=True)
        return word._replace(tail=new.tail)

    def _replace(self, words: list[Word], numbers: range, units: Sequence[_Unit]) -> None:
        old = self._old[numbers.start : numbers.stop]
        if len(old) == len(units):
            retyped = map(self._as_typed, old, self._shown[numbers.start : numbers.stop], units)
            words += (inherit_removal(word, old) for word in retyped)
        elif not units:
            self._hand_on(words, numbers)
        else:
            # Gaps between typed words have no evidence, and no vote may put marks in them.
            speaker = (old or words[-1:] or self._old or [Word("")])[0].speaker
            blank = Word("", speaker=speaker, decided=True)
            new = [self._as_typed(blank, "", unit) for unit in units]
            if old:
                last = with_gap_of(blank, old[-1])._replace(text=old[-1].text, form=old[-1].form)
                last = self._as_typed(last, self._shown[numbers[-1]], units[-1])
                new[-1] = last._replace(spelled=True)
                if (own := old[0].form or old[0].text) != self._shown[numbers[0]][: len(own)]:
                    new[0] = self._without_sentence_capital(new[0], own, units[0])
                new[0] = new[0]._replace(heading=old[0].heading, cue_start=old[0].cue_start)
            replaced = old or self._removed_around(numbers.start)
            words += self._timed([inherit_removal(word, replaced) for word in new], words, numbers)

    def _removed_around(self, number: int) -> Sequence[Word]:
        """Return the words on both sides of an insertion, if it lies inside a removed passage."""
        index = self.span.start + number
        around = self._transcript.words[max(index - 1, 0) : index + 1]
        return around if len(around) == 2 and all(word.is_removed for word in around) else ()

    def _without_sentence_capital(self, word: Word, own: str, unit: _Unit) -> Word:
        is_inherited = unit.at not in self._typed and word.text[0] == own[0].title()
        return word._replace(text=own[0] + word.text[1:]) if is_inherited else word

    def _hand_on(self, words: list[Word], numbers: range) -> None:
        """What the user set around deleted words passes to their neighbours."""
        gone = self._old[numbers.start : numbers.stop]
        self._cuts.append(self.span.start + len(words))
        breaks = {word.cue_break for word in (*words[-1:], *gone)}
        if words and (kept := next((b for b in (NEW_CUE, NEW_LINE) if b in breaks), "")):
            stop = gone[-1].cue_stop if words[-1].cue_break != NEW_CUE else words[-1].cue_stop
            words[-1] = words[-1]._replace(cue_break=kept, cue_stop=stop)
        if numbers.stop < len(self._old) and gone[-1].cue_break != NEW_CUE:
            after = self._old[numbers.stop]
            if gone[0].cue_start is not None and after.cue_start is None:
                self._old[numbers.stop] = after._replace(cue_start=gone[0].cue_start)

    def _timed(self, new: list[Word], words: list[Word], numbers: range) -> list[Word]:
        """In the time of the words that they replace, else in silence, else in a neighbour's."""
        if not self._transcript.timed:
            return new
        everything, texts = self._transcript.words, [word.text for word in new]
        at = self.span.start + numbers.start
        if numbers:
            start, end = self._old[numbers[0]].start or 0.0, self._old[numbers[-1]].end or 0.0
        else:
            wanted, before = (
                _INSERTED_WORD_S * len(new),
                words[-1:] or everything[max(at - 1, 0) : at],
            )
            after = self._old[numbers.start : numbers.start + 1] or everything[at : at + 1]
            end = (after[0].start or 0.0) if after else (before[0].end or 0.0) + wanted
            start = (before[0].end or 0.0) if before else min(max(end - wanted, 0.0), end)
            follows_on = bool(words) and not ends_sentence(words[-1].mark)
            if end - start > wanted:
                start, end = (start, start + wanted) if follows_on else (end - wanted, end)
            elif end - start < _LEAST_ROOM_S and words:
                last = words[-1]
                start = shared_times([last.text, *texts], last.start or 0.0, end)[0][1]
                words[-1] = last._replace(end=start)
                new = [inherit_removal(word, [last]) for word in new]  # they share its sound
        times = shared_times(texts, start, end)
        return [word._replace(start=a, end=b) for word, (a, b) in zip(new, times, strict=True)]

    def result(self, keeps_case: bool) -> Transcript:
        transcript, span, new = self._transcript, self.span, self._words()
        words = [*transcript.words[: span.start], *new, *transcript.words[span.stop :]]
        spaces = [unit.space for unit in self._units]
        first, stop = span.start, span.start + len(new)
        if not first:
            transcript = replace(transcript, opening=self._leading)
        else:  # the space before the first word may depend on that word's script
            known = passage_of(self._transcript, range(first - 1, first))
            spaces.insert(0, known.text[known.end(0) :] + self._leading)
            first -= 1
        # The evidence for such a gap was about other words. Settled, it also keeps them from
        # coming back with a later hearing.
        for cut in self._cuts if words else ():
            word = words[max(cut - 1, 0)]
            kept = word._replace(
                text=word.form or word.text, form="", spelled=True, alternatives=()
            )
            words[max(cut - 1, 0)] = word._replace(decided=True) if cut else kept
        _keep_headings(words, self._old, first, spaces)
        _join_turns(words, first, spaces)
        shown = prose.written(replace(transcript, words=tuple(words)), first, stop + 1)
        for index, space in enumerate(spaces, first):
            left, right = [*shown[index - first : index - first + 2], ""][:2]
            words[index] = _spaced(words, index, space, left, right)
        for index, unit in enumerate(self._units if keeps_case else (), span.start):
            words[index] = self._cased(words[index], shown[index - first], unit)
        return replace(transcript, words=tuple(words))

    def _cased(self, word: Word, shown: str, unit: _Unit) -> Word:
        """A first letter that the user typed stands, unless a plain word now opens their sentence.

        Typing only that letter again then takes the capital away.
        """
        letter = next((n for n, character in enumerate(unit.shown) if character.isalnum()), 0)
        if unit.at + letter not in self._typed or shown == unit.shown:
            return word
        own = unit.shown[: len(word.form or word.text)]
        is_first = not self._text[self._typed.start : unit.at].strip()
        is_letter_alone = self._typed.stop == unit.at + letter + 1 < unit.at + len(own)
        if is_first and own.islower() and not (is_letter_alone or word.exact_case):
            return word
        is_exact = word.exact_case or (
            capitalised(own) != own and shown.startswith(capitalised(own))
        )
        return word._replace(text=own, form="", spelled=True, exact_case=is_exact)


def _keep_headings(
    words: list[Word], old: Sequence[Word], first: int, spaces: Sequence[str]
) -> None:
    """A heading stands before a paragraph, so it moves to the start of the one it is now in."""
    present = {word.heading for word in words[first : first + len(spaces)]}
    lost = next((word.heading for word in old if word.heading and word.heading not in present), "")
    start = first
    for index in range(first, min(first + len(spaces) + 1, len(words))):
        if index > first and "\n" in spaces[index - first - 1]:
            start = index
        elif index > first and (heading := words[index].heading):
            words[index] = words[index]._replace(heading="")
            if _starts_paragraph(words, start, first) and not words[start].heading:
                words[start] = words[start]._replace(heading=heading)
    if lost and start < len(words) and _starts_paragraph(words, start, first):
        words[start] = words[start]._replace(heading=words[start].heading or lost)


def _starts_paragraph(words: Sequence[Word], index: int, first: int) -> bool:
    return (
        index == 0
        or index > first
        or prose.ends_paragraph(words[index - 1], words[index]._replace(heading=""))
    )


def _join_turns(words: list[Word], first: int, spaces: Sequence[str]) -> None:
    """A paragraph that is joined to another speaker's becomes that speaker's."""
    for index, space in enumerate(spaces, first):
        if "\n" not in space and index + 1 < len(words):
            speaker, stop = words[index].speaker, index + 2
            if words[index + 1].speaker != speaker:
                while stop < len(words) and not prose.ends_paragraph(words[stop - 1], words[stop]):
                    stop += 1
                words[index + 1 : stop] = [
                    w._replace(speaker=speaker) for w in words[index + 1 : stop]
                ]


def _spaced(words: Sequence[Word], index: int, space: str, left: str, right: str) -> Word:
    """The word, changed as little as will put exactly that white space after it."""
    word, following = words[index], words[index + 1] if index + 1 < len(words) else None
    if space_after(word, following, left, right) == space:
        return word
    breaks = "\n" in space
    if following and breaks != prose.ends_paragraph(word, following):
        word = word._replace(
            paragraph=breaks, paragraph_decided=True, decided=word.decided or breaks
        )
    plain = word._replace(space=None)
    is_plain = not breaks and space_after(plain, following, left, right) == space
    if is_plain:
        return plain
    return word._replace(space=space, paragraph=breaks, paragraph_decided=True)


def rewrite(
    transcript: Transcript,
    span: range,
    text: str,
    typed: range | None = None,
    keeps_case: bool = True,
) -> Transcript:
    """The words of `span`, which are whole paragraphs, now read as `text`.

    `typed` is the part of the text that is new; without it, all that differs from the old is.
    Words that did not change keep their times and evidence, and new ones share the times of those
    that they replace. What was typed stays as typed. Capitals that were not follow the marks,
    and without `keeps_case` a typed word gets one too where it opens a sentence.
    """
    old = passage_of(transcript, span)
    if typed is None:
        head, tail = common_edges(old.text, text, ne)
        typed = range(head, len(text) - tail)
        if text == old.text:
            return transcript
    return _Rewriter(transcript, old, text, typed).result(keeps_case)
