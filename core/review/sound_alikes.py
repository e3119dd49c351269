"""After one correction: the other places where the same thing may have been misheard."""

from collections.abc import Sequence
from dataclasses import replace

from rapidfuzz import fuzz, process

from audio.recognisers.hotwords import are_forms_of_one_word, spelling_key
from core.asr.spellings import is_rare, sound_of
from core.transcript.model import Transcript

_MAX_WORDS = 3  # in which it may have been heard
_MIN_SOUNDS = 3  # shorter words match by chance
_MAX_PLACES = 50  # more would be a poor match
_ALIKE = 75  # in percent
_SAME = 92  # likewise
_SURE = 0.97  # confidence
_FLAGGED = 0.3  # a confidence at which every review stops


def sound_alikes(transcript: Transcript, old: str, new: str) -> list[range]:
    """Unsettled runs that sound like either text. Sure, ordinary words must sound just the same."""
    words, right = transcript.words, spelling_key(new)
    wanted = [sound for text in (old, new) if len(sound := sound_of(text)) >= _MIN_SOUNDS]
    sounds = {text: sound_of(text) for text in {word.text for word in words}}
    runs, heard = list[range](), list[str]()
    for start in range(len(words) if wanted and right else 0):
        sound = ""
        for stop, word in enumerate(words[start : start + _MAX_WORDS], start + 1):
            if word.spelled or word.role or spelling_key(word.text) == right:
                break
            runs.append(range(start, stop))
            heard.append(sound := sound + sounds[word.text])
            if word.mark:
                break
    matches = (
        (likeness, runs[number])
        for sound in wanted
        for _, likeness, number in process.extract(
            sound, heard, scorer=fuzz.ratio, score_cutoff=_ALIKE, limit=10 * _MAX_PLACES
        )
    )
    found, taken, is_term = list[range](), set[int](), is_rare(new, transcript.language)
    for likeness, run in sorted(matches, key=lambda match: (-match[0], len(match[1]))):
        own = words[run.start : run.stop]
        text = spelling_key("".join(word.text for word in own))
        is_unsure = any((word.confidence or 1.0) < _SURE for word in own)
        is_odd = any(is_rare(word.text, transcript.language) for word in own)
        is_same = likeness >= _SAME
        is_likely = (
            (is_same or is_unsure or is_odd) if is_term else (is_same and is_unsure) or is_odd
        )
        is_right = text == right or are_forms_of_one_word(text, right)
        if is_likely and not is_right and taken.isdisjoint(run):
            taken.update(run)
            found.append(run)
    return sorted(found[:_MAX_PLACES], key=lambda run: run.start)


def with_offer(transcript: Transcript, runs: Sequence[range], text: str) -> Transcript:
    """Each run becomes a place to check, with the text first on offer. No word changes."""
    words = list(transcript.words)
    for run in runs:
        own = words[run.start].alternatives if len(run) == 1 else ()
        offers = tuple(dict.fromkeys((text, *own)))[:3]
        for index in run:
            confidence = min(words[index].confidence or _FLAGGED, _FLAGGED)
            words[index] = words[index]._replace(confidence=confidence, alternatives=offers)
    return replace(transcript, words=tuple(words))
