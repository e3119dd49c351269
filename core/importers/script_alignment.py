"""Reconciling a lecturer's script with what the recogniser made of the recording.

The two are aligned word by word. Where the script was read, its own spelling stands. At each real
difference the likelier side is taken and flagged for review, with the other as its alternative.
"""

from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

from rapidfuzz.distance import Indel

from core.transcript.model import Word
from core.transcript.prose import format_time
from models.text import ends_sentence, is_unspaced, join_words, tokens_of

_FLAGGED_CONFIDENCE = 0.3  # so low that every review stops at it
_MIN_ANCHOR_WORDS = 3  # fewer may agree by chance
_MIN_LETTER_SIMILARITY = 0.6  # then it is the recogniser's way of writing the same sounds
_HIGH_CONFIDENCE = 0.8  # the mean confidence at which the recognised words beat the script
_MIN_DIGRESSION_WORDS = 2 * _MIN_ANCHOR_WORDS  # more than the script has there
_MAX_LETTERS_PER_S = 22
_LETTERS_PER_UNSPACED_CHARACTER = 3
_LEEWAY_S = 0.3  # the neighbours' times may cover a word that the recogniser missed
_MAX_FORMULA_WORDS = 4  # of a number or a formula, which is written in many ways
_MAX_WORDS_PER_SYMBOL = 6
_MAX_ALTERNATIVE_CHARACTERS = 200
_FILLERS = {"um", "uh", "er", "erm", "ah", "hmm", "mm"}
_MAX_LISTED_TIMES = 5


class _Difference(NamedTuple):
    """The indices at which the two sides disagree. One of the two spans may be empty."""

    script: range
    recognised: range

    @property
    def size(self) -> int:
        return max(len(self.script), len(self.recognised))


def _comparison_key(word: Word) -> str:
    return "".join(tokens_of(word.text)).replace("'", "")


def _alternative_text(words: Sequence[Word]) -> str:
    """Return the words' text without the last mark, which stays whichever side is chosen."""
    if not words:
        return ""
    marked_texts = [word.text + word.source_mark + word.tail for word in words[:-1]]
    return join_words([*marked_texts, words[-1].text])


def _are_one_difference(first: _Difference, second: _Difference) -> bool:
    """Tell whether the few words that agree between two larger differences do so by chance."""
    agreeing_count = second.script.start - first.script.stop
    return (
        agreeing_count < min(_MIN_ANCHOR_WORDS, first.size, second.size)
        and max(first.size, second.size) >= _MIN_ANCHOR_WORDS
    )


def _find_differences(script: Sequence[str], recognised: Sequence[str]) -> Iterator[_Difference]:
    """Yield the differences between two lists of comparison keys, in order."""
    differences: list[_Difference] = []
    script_start = recognised_start = 0
    for match in Indel.opcodes(script, recognised).as_matching_blocks():
        difference = _Difference(range(script_start, match.a), range(recognised_start, match.b))
        script_start = match.a + match.size
        recognised_start = match.b + match.size
        if not difference.size:
            continue
        if differences and _are_one_difference(differences[-1], difference):
            previous = differences.pop()
            difference = _Difference(
                range(previous.script.start, match.a), range(previous.recognised.start, match.b)
            )
        differences.append(difference)
    for scripted, spoken in differences:
        while scripted and spoken and script[scripted[0]] == recognised[spoken[0]]:
            scripted = scripted[1:]
            spoken = spoken[1:]
        while scripted and spoken and script[scripted[-1]] == recognised[spoken[-1]]:
            scripted = scripted[:-1]
            spoken = spoken[:-1]
        yield _Difference(scripted, spoken)


def _is_same_speech(scripted: Sequence[Word], spoken: Sequence[Word]) -> bool:
    """Tell whether the two sides are only two ways of writing the same speech."""
    if not (scripted and spoken):
        return False
    scripted_text = "".join(map(_comparison_key, scripted))
    spoken_text = "".join(map(_comparison_key, spoken))
    # "10⁹" is "ten to the ninth".
    if len(scripted) <= _MAX_FORMULA_WORDS and not scripted_text.isalpha():
        return len(spoken) <= _MAX_WORDS_PER_SYMBOL * len(scripted) + len(scripted_text)
    if len(spoken) <= _MAX_FORMULA_WORDS and not spoken_text.isalpha():
        return len(scripted) <= _MAX_WORDS_PER_SYMBOL * len(spoken)
    if is_unspaced(scripted_text[:1] or " ") and len(scripted) == len(spoken) <= _MAX_FORMULA_WORDS:
        return True  # characters that sound alike look nothing alike
    return Indel.normalized_similarity(scripted_text, spoken_text) >= _MIN_LETTER_SIMILARITY


def _can_be_said_in(words: Sequence[Word], seconds: float) -> bool:
    letter_count = sum(
        _LETTERS_PER_UNSPACED_CHARACTER if is_unspaced(character) else 1
        for word in words
        for character in _comparison_key(word)
    )
    return (letter_count + len(words)) / _MAX_LETTERS_PER_S <= seconds + _LEEWAY_S


def _speaker_left_script(scripted: Sequence[Word], spoken: Sequence[Word], seconds: float) -> bool:
    """Tell whether to believe the recogniser. `seconds` lie between the agreeing words around."""
    if spoken and fmean(word.confidence or 0 for word in spoken) >= _HIGH_CONFIDENCE:
        return True
    if not scripted:
        return len(spoken) >= _MIN_ANCHOR_WORDS
    is_digression = len(spoken) >= len(scripted) + _MIN_DIGRESSION_WORDS
    return is_digression or not _can_be_said_in(scripted, seconds)


def _flag(words: Sequence[Word], alternative: str) -> list[Word]:
    """Return the words flagged for review. Instead of a long alternative, deletion is offered."""
    if len(alternative) > _MAX_ALTERNATIVE_CHARACTERS:
        alternative = ""
    return [
        word._replace(confidence=_FLAGGED_CONFIDENCE, alternatives=(alternative,)) for word in words
    ]


def _inherit_ending(word: Word, replaced: Word) -> Word:
    """Return the word with any sentence end or paragraph break that the replaced word had."""
    takes_mark = ends_sentence(replaced.source_mark) and not ends_sentence(word.source_mark)
    return word._replace(
        source_mark=replaced.source_mark if takes_mark else word.source_mark,
        paragraph=word.paragraph or replaced.paragraph,
        paragraph_decided=word.paragraph_decided or replaced.paragraph_decided,
    )


def _append_scripted(result: list[Word], scripted: Sequence[Word], spoken: Sequence[Word]) -> None:
    """Keep to the script. If it has no words here, the word before carries the alternative."""
    if scripted:
        result += _flag(scripted, _alternative_text(spoken))
    elif result:
        result[-1:] = _flag(result[-1:], _alternative_text([result[-1], *spoken]))


def _append_spoken(
    result: list[Word], scripted: Sequence[Word], spoken: Sequence[Word], speaker: str
) -> None:
    """Take the recognised words into the script. Their marks then count as the writer's do."""
    words = [
        Word(word.text, source_mark=word.source_mark, tail=word.tail, speaker=speaker)
        for word in spoken
    ]
    if scripted:
        words[-1] = _inherit_ending(words[-1], scripted[-1])
    result += _flag(words, _alternative_text(scripted))


def _flag_omission(result: list[Word], skipped: Sequence[Word]) -> None:
    """Flag the last word, after which the speaker skipped a part of the script."""
    last_word = _inherit_ending(result[-1], skipped[-1])
    alternative = _alternative_text([result[-1], *skipped])
    if len(alternative) <= _MAX_ALTERNATIVE_CHARACTERS:
        result[-1:] = _flag([last_word], alternative)
    else:
        result[-1] = last_word._replace(suspect=True)


def _is_disfluency(spoken: Sequence[Word], neighbours: Sequence[Word]) -> bool:
    """Tell whether the words are only fillers, or their neighbours said twice."""
    ignored_keys = _FILLERS | {_comparison_key(word) for word in neighbours}
    return all(_comparison_key(word) in ignored_keys for word in spoken)


def _describe_differences(times: Sequence[float]) -> list[str]:
    stamps = list(dict.fromkeys(map(format_time, times)))
    if not stamps:
        return []
    listed = ", ".join(stamps[:_MAX_LISTED_TIMES])
    if len(stamps) > _MAX_LISTED_TIMES:
        listed += " and elsewhere"
    return [
        f"the speech differs from the script near {listed}; each difference is a place to check"
    ]


def reconcile_script(
    script: Sequence[Word], recognised: Sequence[Word]
) -> tuple[list[Word], list[str]]:
    """Return the script's words as they were spoken, and a notice if the two differ."""
    script_indices = [
        index for index, word in enumerate(script) if not word.role and _comparison_key(word)
    ]
    recognised = [word for word in recognised if _comparison_key(word)]
    script_keys = [_comparison_key(script[index]) for index in script_indices]
    recognised_keys = [_comparison_key(word) for word in recognised]
    result: list[Word] = []
    handled = 0  # the script's words before this index are dealt with
    difference_times = []
    for key_span, spoken_span in _find_differences(script_keys, recognised_keys):
        is_past_end = key_span.start >= len(script_indices)
        start = len(script) if is_past_end else script_indices[key_span.start]
        stop = script_indices[key_span[-1]] + 1 if key_span else start
        scripted = script[start:stop]
        spoken = recognised[spoken_span.start : spoken_span.stop]
        # The recognised word on each side, as a list that is empty at the recording's edge.
        before = recognised[max(spoken_span.start - 1, 0) : spoken_span.start]
        after = recognised[spoken_span.stop : spoken_span.stop + 1]
        if not scripted and _is_disfluency(spoken, [*before, *after]):
            continue
        if _is_same_speech(scripted, spoken):
            continue
        start_s = (before[0].end if before else (spoken or after)[0].start) or 0.0
        end_s = (after[0].start if after else (spoken or before)[-1].end) or 0.0
        difference_times.append(start_s)
        result += script[handled:start]
        handled = stop
        if not _speaker_left_script(scripted, spoken, end_s - start_s):
            _append_scripted(result, scripted, spoken)
        elif spoken:
            _append_spoken(result, scripted, spoken, script[min(start, len(script) - 1)].speaker)
        elif result:
            _flag_omission(result, scripted)
        elif stop < len(script):  # the script's opening was skipped, so the next word is flagged
            result.append(script[stop]._replace(suspect=True))
            handled = stop + 1
    return [*result, *script[handled:]], _describe_differences(difference_times)
