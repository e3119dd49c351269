"""The model that translates speech is found and loaded here. It is never fetched unasked."""

from audio.errors import AudioError, describe_loading_error
from audio.store.model_specs import CANARY
from audio.store.speech_models import ANY_LANGUAGE, SpeechModel, count_workers, usable_cores
from audio.translator import Translator

TRANSLATOR_KIND = "Translator"
_WORKER_BYTES = 300 * 10**6  # mostly the keys and values of a batch of sentences


def translation_model() -> SpeechModel:
    """Describe the model, which may not have been downloaded yet."""
    return SpeechModel(CANARY.name, TRANSLATOR_KIND, CANARY.folder, ANY_LANGUAGE)


def load_translator(model: SpeechModel) -> tuple[Translator, int]:
    """Load the model. Return its translator, and how many workers should use that at once."""
    from audio.recognisers.fastconformer.canary import CanaryTranslator

    try:
        return CanaryTranslator(model.folder), count_workers(usable_cores(), _WORKER_BYTES)
    except Exception as error:  # ONNX Runtime's errors have no narrower base
        raise AudioError(f"{model.folder}: {describe_loading_error(error, 'Canary')}") from error
