"""The plan of a recognition says which models transcribe each chunk, and in which order."""

from dataclasses import dataclass
from typing import NamedTuple

from audio.store.speech_models import SpeechModel
from core.settings.preset import Preset

# See `Pass.keep_ratios`. Turbo has none, since merging would cost it its lead over Parakeet.
BASE_KEEP_RATIOS = (0.88, 0.85, 0.8, 0.75, 0.7, 0.65, 0.5)
SMALL_KEEP_RATIOS = (0.9, 0.85, 0.8, 0.8, 0.75, 0.7, 0.65, 0.6, 0.55, 0.55, 0.5, 0.5, 0.5)


class Pass(NamedTuple):
    """A pass is one model's decoding of a chunk."""

    model: SpeechModel
    # Whisper's token merging: the share of the encoder's frames that is left, from its first layer
    # to the decoder. It applies to clear English only. Reverberation and noise make frames only
    # seem alike, and other languages lose more by it.
    keep_ratios: tuple[float, ...] = ()


@dataclass(frozen=True)
class RecognitionPlan:
    """A plan is a plain value, which `core.asr.planner` makes and a job carries to the worker.

    Its models need not be installed yet.

    Attributes:
        passes: The first makes a draft. A later one transcribes the chunk again, and the two
            hypotheses are combined. With no passes, only the recording's silences are measured.
        preset: The preset that chose the passes, and that chooses again if the recording turns out
            to be in another language. It is None if the user named the model.
        fallback: Whisper base, or the older weights that stand in for it. It identifies the
            language, and transcribes what the first pass cannot.
    """

    passes: tuple[Pass, ...] = ()
    preset: Preset | None = None
    fallback: SpeechModel | None = None

    @property
    def models(self) -> list[SpeechModel]:
        """These are the models of the passes, in order."""
        return [each_pass.model for each_pass in self.passes]
