"""The model registry lists the speech models that the user has, and picks one for a language."""

import os
from pathlib import Path

from audio.language_aliases import LANGUAGE_ALIASES
from audio.store import legacy_packages, model_specs
from audio.store.legacy_packages import PACKAGED_BASE, PACKAGED_TINY_EN
from audio.store.model_specs import PARAKEET, PARAKEET_LANGUAGES, WHISPER_BASE, WHISPER_SMALL
from audio.store.speech_models import (
    ANY_LANGUAGE,
    SpeechModel,
    default_model,
    find_model_in,
    find_model_spec,
    find_models_under,
    is_installed,
    model_from_spec,
    packaged_model,
    read_whisper_vocabulary,
    vosk_folders,
)
from core.base.errors import InputError
from core.settings.store import get_settings
from core.transcript.languages import LANGUAGE_CODES, VARIANTS, language_name
from resources.model_folders import search_folders, writable_models_folder

_UNKNOWN_TO_WHISPER = {"eo", "ky"}  # only Vosk has models for these
_NEWEST_WHISPERS_ONLY = {"yue"}
_WHISPER_PAIR_NAMES = (WHISPER_BASE.name, WHISPER_SMALL.name)  # to choose either is to choose both


def known_models() -> list[SpeechModel]:
    """List the models on this computer. Of two with one name, only the user's own is listed."""
    candidates: list[SpeechModel | None] = []
    for folder in (*search_folders(), *vosk_folders()):
        candidates += find_models_under(folder)
    for choice in get_settings().models.values():
        if os.path.isabs(choice):
            candidates.append(find_model_in(Path(choice)))
    candidates += map(packaged_model, (PACKAGED_BASE, PACKAGED_TINY_EN))

    models_by_name: dict[str, SpeechModel] = {}
    for model in sorted(filter(None, candidates), key=is_default):
        if is_installed(model):
            models_by_name.setdefault(model.name, model)
    return list(models_by_name.values())


def is_default(model: SpeechModel) -> bool:
    """Tell whether a model is one that transcribes by default, or stands in for one."""
    has_default_spec = find_model_spec(model) in (PARAKEET, WHISPER_BASE, WHISPER_SMALL)
    return has_default_spec or legacy_packages.find_packaged_whisper(model.folder) is not None


def named_model(name: str) -> SpeechModel:
    """Find a model by its name or its folder. One with a spec need not be installed yet."""
    models_by_name = {model.name: model for model in known_models()}
    for full_name in (name, f"faster-whisper-{name}", f"whisper-{name}"):
        if full_name in models_by_name:
            return models_by_name[full_name]
    model_in_folder = find_model_in(Path(name))
    if model_in_folder:
        return model_in_folder
    if name in model_specs.SPEECH_SPECS:
        return model_from_spec(model_specs.SPEECH_SPECS[name])
    if name == model_specs.CANARY.name:
        raise InputError(f"{name}: this model only translates, as with --translate de")
    if name == PACKAGED_TINY_EN.name:
        return default_model()  # tiny.en once came with Pausemark, and base is better
    if os.path.isdir(name):
        raise InputError(f"{name}: this folder holds no Vosk model and no Whisper model")
    raise InputError(f"{name}: no such model or folder; see: pausemark models list")


def supports(model: SpeechModel, language: str) -> bool:
    """Tell whether a model is known to transcribe a language."""
    if (
        model.language != ANY_LANGUAGE
        or language not in LANGUAGE_CODES
        or language in _UNKNOWN_TO_WHISPER
    ):
        return model.language == language
    if language in _NEWEST_WHISPERS_ONLY:
        is_readable = model.kind == "Whisper" and is_installed(model)
        return is_readable and f"<|{language}|>" in read_whisper_vocabulary(model.folder)
    return model.knows(language)


def _spoken_code(language: str) -> str:
    """Return the code under which models know a language: a variant or an alias has another's."""
    return "zh" if language in VARIANTS else LANGUAGE_ALIASES.get(language, language)


def _chosen_name(language: str) -> str | None:
    """Return the name or the folder of the model that the user chose for a language."""
    choices = {_spoken_code(code): name for code, name in get_settings().models.items()}
    return choices.get(language)


def suits_parakeet(language: str) -> bool:
    """Tell whether Parakeet knows a language, and the user has not chosen Whisper for it."""
    language = _spoken_code(language)
    return language in PARAKEET_LANGUAGES and _chosen_name(language) not in _WHISPER_PAIR_NAMES


def default_model_for(language: str) -> SpeechModel:
    """Return the model that begins a language's default plan: Parakeet, or else Whisper base.

    Someone who has Whisper small and no Parakeet goes on with Whisper, so that an upgrade brings no
    surprise download.
    """
    is_chosen = _chosen_name(_spoken_code(language)) == PARAKEET.name
    keeps_whisper = WHISPER_SMALL.is_installed and not (PARAKEET.is_installed or is_chosen)
    if suits_parakeet(language) and not keeps_whisper:
        return model_from_spec(PARAKEET)
    return default_model()


def model_for(language: str) -> SpeechModel | None:
    """Pick the model that the user chose, else one made for the language, else a multilingual one.

    The default model, which may be still to fetch, comes first for English and last for others.
    """
    language = _spoken_code(language)
    chosen_name = _chosen_name(language)
    added = [model for model in known_models() if not is_default(model)]
    multilingual = [model for model in added if supports(model, language)]
    default = default_model_for(language)
    defaults = [default] if supports(default, language) else []
    prefers_default = language == "en" or chosen_name in (PARAKEET.name, *_WHISPER_PAIR_NAMES)

    ranked = [model for model in added if chosen_name in (model.name, str(model.folder))]
    if prefers_default:
        ranked += defaults
    ranked += [model for model in added if model.language == language]
    ranked += [model for model in multilingual if not find_model_spec(model)]
    ranked += defaults + multilingual
    return ranked[0] if ranked else None


def offered_languages() -> list[str]:
    """List, by name, the languages of the installed models and of the default ones."""
    models = [default_model(), *known_models()]
    codes = {*LANGUAGE_CODES, *filter(None, (model.own_language for model in models))}
    supported = {code for code in codes if any(supports(model, code) for model in models)}
    if "zh" in supported:
        supported.update(VARIANTS)
    return sorted(supported, key=language_name)


def models_in_use() -> dict[str, list[str]]:
    """Return the languages that each model serves, by its name.

    The languages are English, those with a model of their own, and those with a chosen one.
    """
    languages = {"en", *get_settings().models, *(model.own_language for model in known_models())}
    languages_by_name: dict[str, list[str]] = {}
    for language in sorted(filter(None, languages)):
        model = model_for(language)
        if model is None:
            continue
        languages_by_name.setdefault(model.name, []).append(language)
        if model == default_model():  # small makes its second pass
            languages_by_name.setdefault(WHISPER_SMALL.name, []).append(language)
    return languages_by_name


def choose_model(name: str | None, language: str | None) -> SpeechModel:
    """Return the named model, or else the language's. Raise InputError if they do not fit."""
    model = named_model(name) if name else model_for(language or "en")
    if model is None:
        raise InputError(
            f"there is no speech model for {language_name(language or 'en')}; find one with "
            f"'pausemark models list --online --language {language}' and download it, "
            "or add one that you have with 'pausemark models add PATH'"
        )
    if language and model.language == ANY_LANGUAGE and not supports(model, language):
        raise InputError(f"{model.name}: this model does not know {language_name(language)}")
    if language and not model.knows(language):
        raise InputError(
            f"{model.name}: this model is for {language_name(model.language or '')}, not "
            f"{language_name(language)}"
        )
    return model


def home_of(model: SpeechModel) -> Path:
    """Return the models folder that a model lies in, or else the folder for new models."""
    containing = filter(model.folder.is_relative_to, search_folders()[:-1])
    return next(containing, writable_models_folder())


def remember_choice(model: SpeechModel, language: str) -> None:
    """Store in the settings that this model is to serve a language."""
    is_found_by_name = is_default(model) or any(map(model.folder.is_relative_to, search_folders()))
    choice = model.name if is_found_by_name else str(model.folder)
    code = "zh" if language in VARIANTS else language
    settings = get_settings()
    settings.update(models=settings.models | {code: choice})
