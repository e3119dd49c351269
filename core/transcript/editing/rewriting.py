"""Turning "these paragraphs now read so" into an edit of words.

The editor is a plain text field, but the transcript is words with times and evidence. So after
each keystroke, the few words around the change are read back from the text, and aligned with the
old ones by edit distance. A matched word keeps all that it had. The others are replaced, inserted
or deleted, and hand on their times, their gaps and what the user had set on them.
"""

from collections.abc import Sequence
from dataclasses import replace
from operator import ne
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

from core.transcript import prose
from core.transcript.changes import count_common_ends
from core.transcript.editing import spacing
from core.transcript.editing.passage import Passage, lay_out_passage
from core.transcript.editing.typed_text import TextWord, TypedText
from core.transcript.editing.word_edits import INSERTED_WORD_S, MIN_SILENCE_FOR_WORDS_S
from core.transcript.model import NEW_CUE, NEW_LINE, Transcript, Word, inherit_removal, share_time
from models.text import ends_sentence, tokens_of

# What belongs to the gap after a word, and so goes to whichever word now stands before that gap.
_GAP_FIELDS = (
    *("pause", "source_mark", "source_odds", "seam", "cue_end", "probability", "votes"),
    *("inner_mark", "closing_mark", "mark", "exact_mark", "tail", "decided", "kept_scores"),
    *("paragraph", "paragraph_decided", "space", "cue_break", "cue_stop", "source_comma_odds"),
)


def rewrite(
    transcript: Transcript,
    span: range,
    text: str,
    typed: range | None = None,
    keeps_case: bool = True,
) -> Transcript:
    """Return the transcript in which the words of `span`, whole paragraphs, read as `text`.

    `typed` is the part of the text that is new; without it, all that differs from the old is.
    Words that did not change keep their times and evidence, and new ones share the times of those
    that they replace. What was typed stays as typed. Capitals that were not follow the marks,
    and without `keeps_case` a typed word gets one too where it opens a sentence.
    """
    passage = lay_out_passage(transcript, span)
    if typed is None:
        if text == passage.text:
            return transcript
        prefix_length, suffix_length = count_common_ends(passage.text, text, ne)
        typed = range(prefix_length, len(text) - suffix_length)
    typed_text = TypedText(text, typed, transcript.language)
    return _Rewriter(transcript, passage, typed_text).build_transcript(keeps_case)


def with_gap_of(word: Word, other: Word) -> Word:
    """Return the word, followed by the gap that follows another."""
    return word._replace(**{name: getattr(other, name) for name in _GAP_FIELDS})


class _Match(NamedTuple):
    """A run of old words that are still there, whatever their case and marks now are."""

    old_start: int
    new_start: int
    length: int


class _Rewriter:
    """One rewrite. Only the words that the change touches are read again.

    A *number* counts among those words, and an *index* among all of the transcript's.
    """

    def __init__(self, transcript: Transcript, passage: Passage, typed_text: TypedText) -> None:
        self._transcript = transcript
        self._typed_text = typed_text
        typed = typed_text.typed
        growth = len(typed_text.text) - len(passage.text)
        word_count = len(passage.span)
        # From the word at or before the change, to the first that ends after it.
        first = max(sum(start < typed.start for start in passage.starts) - 1, 0)
        ended_count = sum(passage.end(word) <= typed.stop - growth for word in range(word_count))
        stop = min(ended_count + 1, word_count)
        self._span = range(passage.span.start + first, passage.span.start + stop)
        self._old_words = list(transcript.words[self._span.start : self._span.stop])
        self._old_shown = passage.shown[first:stop]

        text_start = passage.starts[first] if first else 0
        text_stop = growth + (passage.starts[stop] if stop < word_count else len(passage.text))
        self._text_words = list(typed_text.split_words(text_start, text_stop))
        first_word_offset = self._text_words[0].offset if self._text_words else text_stop
        self._leading_space = typed_text.text[text_start:first_word_offset]

        self._new_words: list[Word] = []  # one for each text word, built from left to right
        self._indexes_after_deletions: list[int] = []

    def build_transcript(self, keeps_case: bool) -> Transcript:
        self._build_new_words()
        self._settle_typed_gaps()
        transcript = self._transcript
        span = self._span
        words = [*transcript.words[: span.start], *self._new_words, *transcript.words[span.stop :]]
        self._settle_deletions(words)

        spaces = [text_word.space for text_word in self._text_words]
        if span.start == 0:
            first = 0
            transcript = replace(transcript, opening=self._leading_space)
        else:  # the space before the first word may depend on that word's script
            first = span.start - 1
            previous = lay_out_passage(transcript, range(first, span.start))
            spaces.insert(0, previous.text[previous.end(0) :] + self._leading_space)
        spacing.move_headings(words, self._old_words, first, spaces)
        spacing.join_turns(words, first, spaces)
        stop = span.start + len(self._new_words)
        shown = prose.render_words(replace(transcript, words=tuple(words)), first, stop + 1)
        spacing.set_spaces(words, first, spaces, shown)

        if keeps_case:
            for index, text_word in enumerate(self._text_words, span.start):
                would_show = shown[index - first]
                words[index] = self._typed_text.keep_typed_case(words[index], would_show, text_word)
        return replace(transcript, words=tuple(words))

    def _build_new_words(self) -> None:
        old_done = 0
        new_done = 0
        for match in self._align():
            if (old_done, new_done) != (match.old_start, match.new_start):
                unmatched = self._text_words[new_done : match.new_start]
                self._replace_words(range(old_done, match.old_start), unmatched)
            old_done = match.old_start + match.length
            new_done = match.new_start + match.length
            matched = self._text_words[match.new_start : new_done]
            for number, text_word in enumerate(matched, match.old_start):
                self._new_words.append(self._update_old_word(number, text_word))

    def _align(self) -> list[_Match]:
        """Return the matches in order. The last one, which may be empty, reaches both ends."""
        old_keys = [_make_key(shown) for shown in self._old_shown]
        new_keys = [_make_key(text_word.shown) for text_word in self._text_words]
        typed = self._typed_text.typed
        max_matched = min(len(old_keys), len(new_keys))
        # A first or last word that was not typed is itself, however like a typed one it is.
        head = 0
        if max_matched and old_keys[0] == new_keys[0] and self._text_words[0].offset < typed.start:
            head = 1
        tail = 0
        is_last_alike = max_matched > head and old_keys[-1] == new_keys[-1]
        if is_last_alike and self._text_words[-1].offset >= typed.stop:
            tail = 1
        old_stop = len(old_keys) - tail
        new_stop = len(new_keys) - tail
        operations = Levenshtein.opcodes(old_keys[head:old_stop], new_keys[head:new_stop])
        inner_matches = [
            _Match(block.a + head, block.b + head, block.size)
            for block in operations.as_matching_blocks()
        ]
        return [_Match(0, 0, head), *inner_matches, _Match(old_stop, new_stop, tail)]

    def _update_old_word(self, number: int, text_word: TextWord) -> Word:
        old_word = self._old_words[number]
        return self._typed_text.update_word(old_word, self._old_shown[number], text_word)

    def _replace_words(self, numbers: range, text_words: Sequence[TextWord]) -> None:
        """Put these text words in the place of those old ones. Either may be none."""
        old_words = self._old_words[numbers.start : numbers.stop]
        if len(old_words) == len(text_words):
            for number, text_word in zip(numbers, text_words, strict=True):
                word = self._update_old_word(number, text_word)
                self._new_words.append(inherit_removal(word, old_words))
        elif not text_words:
            self._delete_words(numbers)
        else:
            replaced = old_words or self._find_removed_neighbours(numbers.start)
            words = [
                inherit_removal(word, replaced) for word in self._make_words(numbers, text_words)
            ]
            if self._transcript.timed:
                words = self._give_times(words, numbers)
            self._new_words += words

    def _make_words(self, numbers: range, text_words: Sequence[TextWord]) -> list[Word]:
        """Return untimed words for the text, which take over the edges of any that they replace."""
        typed_text = self._typed_text
        old_words = self._old_words[numbers.start : numbers.stop]
        neighbours = old_words or self._new_words[-1:] or self._old_words
        # Gaps between typed words have no evidence, so no scorer may put marks in them.
        blank = Word("", speaker=neighbours[0].speaker if neighbours else "", decided=True)
        words = [typed_text.update_word(blank, "", text_word) for text_word in text_words]
        if not old_words:
            return words

        old_last = old_words[-1]
        last = with_gap_of(blank, old_last)._replace(text=old_last.text, form=old_last.form)
        last = typed_text.update_word(last, self._old_shown[numbers[-1]], text_words[-1])
        words[-1] = last._replace(spelled=True)

        old_first = old_words[0]
        old_form = old_first.form or old_first.text
        if not self._old_shown[numbers[0]].startswith(old_form):
            words[0] = typed_text.drop_opening_capital(words[0], old_form, text_words[0])
        words[0] = words[0]._replace(heading=old_first.heading, cue_start=old_first.cue_start)
        return words

    def _find_removed_neighbours(self, number: int) -> Sequence[Word]:
        """Return the words on both sides of an insertion, if both are cut or muted."""
        index = self._span.start + number
        neighbours = self._transcript.words[max(index - 1, 0) : index + 1]
        is_inside_removal = len(neighbours) == 2 and all(word.is_removed for word in neighbours)
        return neighbours if is_inside_removal else ()

    def _delete_words(self, numbers: range) -> None:
        """Leave old words out, and hand their subtitle breaks and times on to their neighbours."""
        deleted = self._old_words[numbers.start : numbers.stop]
        self._indexes_after_deletions.append(self._span.start + len(self._new_words))
        if self._new_words:
            previous = self._new_words[-1]
            breaks = {word.cue_break for word in (previous, *deleted)}
            if NEW_CUE in breaks or NEW_LINE in breaks:
                last_of_cue = previous if previous.cue_break == NEW_CUE else deleted[-1]
                self._new_words[-1] = previous._replace(
                    cue_break=NEW_CUE if NEW_CUE in breaks else NEW_LINE,
                    cue_stop=last_of_cue.cue_stop,
                )
        if numbers.stop < len(self._old_words) and deleted[-1].cue_break != NEW_CUE:
            following = self._old_words[numbers.stop]
            if deleted[0].cue_start is not None and following.cue_start is None:
                self._old_words[numbers.stop] = following._replace(cue_start=deleted[0].cue_start)

    def _settle_typed_gaps(self) -> None:
        """Settle each gap that the user typed, even if it reads as it did before."""
        for number, text_word in enumerate(self._text_words):
            word = self._new_words[number]
            if not word.decided and self._typed_text.is_gap_typed(word, text_word):
                self._new_words[number] = word._replace(decided=True, suspect=False)

    def _settle_deletions(self, words: list[Word]) -> None:
        """Settle each gap where words were deleted, in place.

        Its evidence was about other words. And once it is settled, a later decoding pass does not
        bring them back. Before the first word there is no gap, so that word is settled instead.
        """
        if not words:
            return
        for index in self._indexes_after_deletions:
            if index:
                words[index - 1] = words[index - 1]._replace(decided=True)
            else:
                form = words[0].form or words[0].text
                words[0] = words[0]._replace(text=form, form="", spelled=True, alternatives=())

    def _give_times(self, words: list[Word], numbers: range) -> list[Word]:
        """Time new words: as those that they replace, else in silence, else within a neighbour."""
        texts = [word.text for word in words]
        if numbers:
            start = self._old_words[numbers[0]].start or 0.0
            end = self._old_words[numbers[-1]].end or 0.0
        else:
            start, end = self._find_silence(numbers.start, INSERTED_WORD_S * len(words))
            if end - start < MIN_SILENCE_FOR_WORDS_S and self._new_words:
                previous = self._new_words[-1]
                _, start = share_time([previous.text, *texts], previous.start or 0.0, end)[0]
                self._new_words[-1] = previous._replace(end=start)
                words = [
                    inherit_removal(word, [previous]) for word in words
                ]  # they share its sound
        times = share_time(texts, start, end)
        return [
            word._replace(start=word_start, end=word_end)
            for word, (word_start, word_end) in zip(words, times, strict=True)
        ]

    def _find_silence(self, number: int, wanted_s: float) -> tuple[float, float]:
        """Return up to `wanted_s` of the silence before an old word.

        That is its beginning if the new words go on with a sentence, and otherwise its end.
        """
        all_words = self._transcript.words
        index = self._span.start + number
        before = self._new_words[-1:] or all_words[max(index - 1, 0) : index]
        after = self._old_words[number : number + 1] or all_words[index : index + 1]
        end = (after[0].start or 0.0) if after else (before[0].end or 0.0) + wanted_s
        start = (before[0].end or 0.0) if before else min(max(end - wanted_s, 0.0), end)
        if end - start <= wanted_s:
            return start, end
        if self._new_words and not ends_sentence(self._new_words[-1].mark):
            return start, start + wanted_s
        return end - wanted_s, end


def _make_key(shown: str) -> str:
    """Return what words are aligned by: their letters and digits, or else their signs."""
    return "".join(tokens_of(shown)) or shown
