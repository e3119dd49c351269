"""One- or two-pass recognition of a chunk, for programs that bring their own recognisers."""

from collections.abc import Sequence

from audio.dsp.chunking import Chunk
from audio.recogniser import RecognisedWord, Recogniser
from audio.recognisers.fallbacks import Hypothesis
from audio.recognisers.whisper.recogniser import WhisperRecogniser
from core.asr.decoding.cascade import Cascade, PreviousText, Stage
from core.asr.decoding.confusion_network import ConfusionNetwork
from core.asr.decoding.hypotheses import Draft, align_hypotheses

_BEYOND_DOUBT_CONFIDENCE = 0.9


class Hearer:
    """This is a `Cascade` of loaded recognisers, under the released names of its methods."""

    def __init__(
        self,
        first: Recogniser,
        second: WhisperRecogniser | None,
        language: str,
        terms: Sequence[str],
    ) -> None:
        first_stage = Stage(lambda: first)
        second_stage = Stage(lambda: second)
        stages = [first_stage, second_stage] if second else [first_stage]
        self._cascade = Cascade(stages, language, terms)
        self._language = language

    @property
    def hears_twice(self) -> bool:
        return self._cascade.has_second_pass

    def draft(self, chunk: Chunk) -> Draft:
        return self._cascade.draft(chunk)

    def as_drafted(self, chunk: Chunk, draft: Draft) -> Hypothesis:
        return self._cascade.calibrate_draft(chunk, draft)

    def compare(self, chunk: Chunk, draft: Draft, said: PreviousText) -> ConfusionNetwork:
        second = self._cascade.decode_second_pass(chunk, draft, said())
        return align_hypotheses(draft.hearing, second, self._language)

    def finished(self, chunk: Chunk, draft: Draft, said: PreviousText) -> Hypothesis:
        return self._cascade.finish(chunk, draft, said)


def is_beyond_doubt(words: Sequence[RecognisedWord]) -> bool:
    """Tell whether every word is so sure that a second pass would mend nothing."""
    return min((word.confidence for word in words), default=0.0) > _BEYOND_DOUBT_CONFIDENCE
