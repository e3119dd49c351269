"""Multi-pass recognition of a chunk: a draft, which each later model rescores and votes on."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from audio.dsp.chunking import Chunk
from audio.dsp.dereverberation import apply_wpe_filter, dereverberate
from audio.dsp.voice_activity import has_speech
from audio.recogniser import RecognisedWord, Recogniser
from audio.recognisers.fallbacks import (
    Hypothesis,
    align_to_recording,
    decode_with_fallbacks,
    find_failed_spans,
    has_repetition,
)
from audio.recognisers.hotwords import spelling_key
from audio.recognisers.whisper.recogniser import EncodedChunk, WhisperRecogniser
from core.asr.decoding import compute_budget, confidence
from core.asr.decoding.compute_budget import SplitPoint
from core.asr.decoding.confusion_network import Heard
from core.asr.decoding.hypotheses import Draft, aligned, moved, tidied, words_of
from core.asr.language.code_switching import (
    Passage,
    foreign_passages,
    suspect_spans,
    with_own_parts,
)
from core.asr.language.high_resource import FAIR_WITH_SMALL
from core.asr.plan import Shortcuts
from core.transcript.languages import UNKNOWN
from core.transcript.model import Word

Said = Callable[[], str]  # the text of the chunk before


class Stage(NamedTuple):
    """A pass of a plan, with its model loading."""

    recogniser: Callable[[], Recogniser | None]  # it waits; None if the model did not load
    on_clear_english: Shortcuts = Shortcuts()
    elsewhere: Shortcuts = Shortcuts()
    name: str = ""  # of the model, which may have weights of its own

    def shortcuts(self, is_clear_english: bool) -> Shortcuts:
        return self.on_clear_english if is_clear_english else self.elsewhere

    def whisper(self) -> WhisperRecogniser | None:
        recogniser = self.recogniser()
        return recogniser if isinstance(recogniser, WhisperRecogniser) else None


def as_heard(chunk: Chunk, draft: Draft) -> Chunk:
    """The chunk once more as `Cascade.drafts` gave it, from a new reading of the recording."""
    if draft.room is None:
        return chunk
    dry = apply_wpe_filter(chunk.samples, chunk.side_channel, draft.room)
    return Chunk(chunk.first_frame, dry, chunk.voiced)


class Cascade:
    def __init__(
        self,
        stages: Sequence[Stage],
        language: str,
        terms: Sequence[str],
        language_judge: Stage | None = None,
        removes_echo: bool = False,
    ) -> None:
        """`language_judge` checks the first model where that suspects another language."""
        first = stages[0].recogniser()
        assert first
        self._first, self._stages, self._language_judge = first, stages, language_judge
        self._language, self._terms = language, terms
        self._removes_echo = removes_echo
        self._keys = {spelling_key(term) for term in terms}

    @property
    def hears_twice(self) -> bool:
        return len(self._stages) > 1

    def draft(self, chunk: Chunk) -> Draft:
        return self.drafts([chunk])[0][1]

    def drafts(self, chunks: Sequence[Chunk]) -> list[tuple[Chunk, Draft]]:
        """Each with its chunk as it was heard, without any echo. No draft depends on the others."""
        begun = [self._begun(chunk) for chunk in chunks]
        EncodedChunk.decode_in_batch([ear for _, _, ear in begun if ear], self._language)
        results = []
        for chunk, draft, ear in begun:
            if draft.has_speech:
                own = replace(chunk, voiced=draft.voiced)
                draft = draft._replace(
                    hearing=decode_with_fallbacks(
                        ear or self._first, own, self._language, self._terms
                    )
                )
            results.append((chunk, draft))
        return results

    def _begun(self, chunk: Chunk) -> tuple[Chunk, Draft, EncodedChunk | None]:
        """All of a draft but its words."""
        draft = Draft(Hypothesis(), chunk.voiced.copy(), has_speech(chunk.samples))
        if not draft.has_speech:
            return chunk, draft, None
        if self._removes_echo and (found := dereverberate(chunk.samples, chunk.side_channel)):
            draft, chunk = (
                draft._replace(room=found[0]),
                Chunk(chunk.first_frame, found[1], chunk.voiced),
            )
        if not isinstance(self._first, WhisperRecogniser):
            return chunk, draft, None
        # What is left of an echo still makes frames seem alike.
        is_clear = (
            self._language == "en" and draft.room is None and compute_budget.is_clear(chunk.samples)
        )
        network, merging = self._first.network, self._stages[0].shortcuts(is_clear).merging
        ear = EncodedChunk(
            network,
            chunk.samples,
            keep_ratios=compute_budget.kept_shares(merging, network.encoder.layer_count),
        )
        suspects = suspect_spans(ear, chunk, self._language)
        return chunk, draft._replace(is_clear_english=is_clear, suspects=suspects), ear

    def passages(self, chunk: Chunk, draft: Draft) -> list[Passage]:
        """Those in another language."""
        if not (draft.suspects and isinstance(self._first, WhisperRecogniser)):
            return []
        judge = (self._language_judge and self._language_judge.whisper()) or self._first
        return list(foreign_passages(chunk, draft.suspects, self._language, self._first, judge))

    def in_parts(self, chunk: Chunk, passages: Sequence[Passage]) -> tuple[list[Word], list[float]]:
        """The words and troubles of a chunk with such passages, each part heard by itself."""
        words, troubles = list[Word](), list[float]()
        unhurried = [Stage(stage.recogniser, name=stage.name) for stage in self._stages]
        for start, stop, tag in with_own_parts(passages, len(chunk.voiced), self._language):
            language, part = self._language if tag == UNKNOWN else tag, chunk.part(start, stop)
            cascade = Cascade(unhurried, language, self._terms)
            hearing = cascade.finished(part, cascade.draft(part), str)
            own = "" if tag == self._language else tag
            words += (word._replace(language=own) for word in words_of(hearing, language))
            troubles += hearing.troubles or ([part.start] if own and not hearing.words else [])
        return words, troubles

    def _judged(self, draft: Draft) -> Hypothesis:
        if draft.is_voted:
            return draft.hearing
        kind = "whisper" if self._first.can_derail else "vosk"
        judged = confidence.alone(tidied(draft.hearing, self._language), self._language == "en")
        language = self._language if kind == "whisper" else "en"
        weights = confidence.weights_for(language, self._stages[0].name)["confidence"]
        return Hypothesis(confidence.calibrated(judged, weights[kind]), draft.hearing.troubles)

    def as_drafted(self, chunk: Chunk, draft: Draft) -> Hypothesis:
        return align_to_recording(self._judged(draft), replace(chunk, voiced=draft.voiced))

    def second_hypothesis(
        self, chunk: Chunk, draft: Draft, said: Said, number: int = 1
    ) -> Hypothesis:
        """That of a later stage."""
        stage = self._stages[number]
        whisper = stage.whisper()
        assert whisper
        network, text = whisper.network, f" {draft.text}"
        if merging := stage.shortcuts(draft.is_clear_english).merging:
            judged = self._judged(draft)
            kept = compute_budget.kept_shares(merging, network.encoder.layer_count, judged)
            importance = compute_budget.frame_importance(judged, len(chunk.voiced))
            ear = EncodedChunk(network, chunk.samples, text, kept, importance)
        else:
            ear = EncodedChunk(network, chunk.samples, text)
        # Elsewhere the draft may be in a wrong script, which the larger model would follow.
        ear.said = said() if self._language in FAIR_WITH_SMALL else ""
        return decode_with_fallbacks(
            ear, replace(chunk, voiced=draft.voiced), self._language, self._terms
        )

    def compare(self, chunk: Chunk, draft: Draft, said: Said, number: int = 1) -> Heard:
        second = self.second_hypothesis(chunk, draft, said, number)
        return aligned(draft.hearing, second, self._language)

    def finished(self, chunk: Chunk, draft: Draft, said: Said) -> Hypothesis:
        for number in range(1, len(self._stages)):
            draft = self._heard_again(chunk, draft, said, number)
        return self.as_drafted(chunk, draft)

    def _heard_again(self, chunk: Chunk, draft: Draft, said: Said, number: int) -> Draft:
        stage = self._stages[number]
        first, last = SplitPoint(0, 0), SplitPoint(len(draft.hearing.words), len(draft.voiced))
        span: tuple[SplitPoint, SplitPoint] | None = first, last
        if selection := stage.shortcuts(draft.is_clear_english).selection:
            judged = self._judged(draft)
            span = compute_budget.doubtful_span(
                draft.hearing.words, judged, draft.voiced, selection
            )
        if not (span and draft.has_speech and stage.whisper()):
            return draft
        start, stop = span
        before, within, after = (draft.part(*cuts) for cuts in pairwise([first, *span, last]))
        part = chunk if span == (first, last) else chunk.part(start.frames, stop.frames)
        heard = self.compare(part, within, lambda: f"{said()} {before.text}".strip(), number)
        voted = confidence.voted(heard, self._language, self._keys, stage.name)
        drafted = within.hearing.words
        if len(voted) < len(drafted) - 1 and has_repetition(drafted):
            return draft  # which counted the repeats one by one; a larger model skips more of them
        words = [
            *self._judged(before).words,
            *moved(voted, start.frames),
            *moved(self._judged(after).words, stop.frames),
        ]
        troubles = find_failed_spans(_in_order(words), replace(chunk, voiced=draft.voiced))
        return draft._replace(hearing=Hypothesis(words, troubles), is_voted=True)


def _in_order(words: list[RecognisedWord]) -> list[RecognisedWord]:
    """Words from the second hearing bring its times, which may cross the first's."""
    for before, word in pairwise(words):
        word.start = max(word.start, before.start)
        word.end = max(word.end, word.start)
        before.end = min(before.end, word.start)
    return words
