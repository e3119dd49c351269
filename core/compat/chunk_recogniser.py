"""One- or two-pass recognition of a chunk, for programs that bring their own recognisers."""

from collections.abc import Sequence

from audio.recogniser import Recogniser
from audio.recognisers.whisper.recogniser import WhisperRecogniser
from core.asr.decoding.cascade import Cascade, Stage
from core.asr.decoding.hypotheses import Draft as Draft
from core.asr.decoding.hypotheses import words_of as words_of


class Hearer(Cascade):
    def __init__(
        self,
        first: Recogniser,
        second: WhisperRecogniser | None,
        language: str,
        terms: Sequence[str],
    ) -> None:
        later = [Stage(lambda: second)] if second else []
        super().__init__([Stage(lambda: first), *later], language, terms, next(iter(later), None))
