"""The speech models that this user has, and which one serves each language."""

import os
from pathlib import Path

from audio.language_aliases import LANGUAGE_ALIASES
from audio.store import legacy_packages, model_specs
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
from core.asr.plan import ALONE, BEST, QUICK
from core.base.errors import InputError
from core.settings.preferences import load_settings, save_settings
from core.transcript.languages import CODES, VARIANTS, language_name
from resources.model_folders import search_folders, writable_models_folder

_UNKNOWN_TO_WHISPER = {"eo", "ky"}  # only Vosk has models for these
_NEWEST_WHISPERS_ONLY = {"yue"}


def known_models() -> list[SpeechModel]:
    """Those on this computer. Of two with one name, a user's own comes first."""
    found = [
        model for home in (*search_folders(), *vosk_folders()) for model in find_models_under(home)
    ]
    chosen = [
        find_model_in(Path(name)) for name in load_settings().models.values() if os.path.isabs(name)
    ]
    older = map(packaged_model, (legacy_packages.PACKAGED_BASE, legacy_packages.PACKAGED_TINY_EN))
    by_name: dict[str, SpeechModel] = {}
    for model in sorted(filter(None, (*found, *chosen, *older)), key=is_default):
        if is_installed(model):
            by_name.setdefault(model.name, model)
    return list(by_name.values())


def is_default(model: SpeechModel) -> bool:
    """Whether it is one of the two that hear by default, or stands in for them."""
    is_fetched = find_model_spec(model) in (model_specs.WHISPER_BASE, model_specs.WHISPER_SMALL)
    return is_fetched or legacy_packages.find_packaged_whisper(model.folder) is not None


def named_model(name: str) -> SpeechModel:
    """A known model by its name, the model in a folder, or a publisher's that is still to fetch."""
    models = {model.name: model for model in known_models()}
    for known in (name, f"faster-whisper-{name}", f"whisper-{name}"):
        if known in models:
            return models[known]
    if in_folder := find_model_in(Path(name)):
        return in_folder
    if name in model_specs.WHISPER_SPECS:
        return model_from_spec(model_specs.WHISPER_SPECS[name])
    if (
        name == legacy_packages.PACKAGED_TINY_EN.name
    ):  # it once came with Pausemark, and base hears better
        return default_model()
    if os.path.isdir(name):
        raise InputError(f"{name}: this folder holds no Vosk model and no Whisper model")
    raise InputError(f"{name}: no such model or folder; see: pausemark models list")


def _hears(model: SpeechModel, language: str) -> bool:
    if model.language != ANY_LANGUAGE or language not in CODES or language in _UNKNOWN_TO_WHISPER:
        return model.language == language
    return language not in _NEWEST_WHISPERS_ONLY or (
        is_installed(model) and f"<|{language}|>" in read_whisper_vocabulary(model.folder)
    )


def model_for(language: str) -> SpeechModel | None:
    """The one that the user chose, else one made for the language, else one for any.

    The default model, which may be still to fetch, comes first for English and last for others.
    """
    language = "zh" if language in VARIANTS else LANGUAGE_ALIASES.get(language, language)
    choices = {
        LANGUAGE_ALIASES.get(code, code): name for code, name in load_settings().models.items()
    }
    chosen, default = choices.get(language), default_model()
    own = [model for model in known_models() if not is_default(model)]
    wants_default = language == "en" or chosen in (
        model_specs.WHISPER_BASE.name,
        model_specs.WHISPER_SMALL.name,
    )
    ranked = (
        [model for model in own if chosen in (model.name, str(model.folder))],
        [default] if wants_default and _hears(default, language) else [],
        [model for model in own if model.language == language],
        [model for model in own if _hears(model, language) and not find_model_spec(model)],
        [model for model in (default, *own) if _hears(model, language)],
    )
    return next((model for group in ranked for model in group), None)


def offered_languages() -> list[str]:
    """By name: those that a model on this computer hears, or that the default models will."""
    models = [default_model(), *known_models()]
    codes = {*CODES, *filter(None, (model.own_language for model in models))}
    heard = {code for code in codes if any(_hears(model, code) for model in models)}
    return sorted([*heard, *(VARIANTS if "zh" in heard else ())], key=language_name)


def models_in_use() -> dict[str, list[str]]:
    """For each model's name, the languages that it serves."""
    languages = {model.own_language for model in known_models()} | {"en", *load_settings().models}
    used: dict[str, list[str]] = {}
    for language in sorted(filter(None, languages)):
        if model := model_for(language):
            for name in (
                model.name,
                *([model_specs.WHISPER_SMALL.name] if is_default(model) else []),
            ):
                used.setdefault(name, []).append(language)
    return used


def choose_model(name: str | None, language: str | None) -> SpeechModel:
    model = named_model(name) if name else model_for(language or "en")
    if model is None:
        raise InputError(
            f"there is no speech model for {language_name(language or 'en')}; find one with "
            f"'pausemark models list --online --language {language}' and download it, "
            "or add one that you have with 'pausemark models add PATH'"
        )
    if language and model.language == ANY_LANGUAGE and not _hears(model, language):
        raise InputError(f"{model.name}: this model does not know {language_name(language)}")
    if language and not model.knows(language):
        raise InputError(
            f"{model.name}: this model is for {language_name(model.language or '')}, not "
            f"{language_name(language)}"
        )
    return model


def first_model(preset: str, language: str) -> SpeechModel:
    """The one that a plan begins with. Some presets pass over the user's choice for a language."""
    is_fixed = preset == BEST or (preset in (QUICK, ALONE) and language == "en")
    default = default_model()
    return default if is_fixed and _hears(default, language) else choose_model(None, language)


def home_of(model: SpeechModel) -> Path:
    """The models folder that it lies in, or else the one for new models."""
    return next(
        filter(model.folder.is_relative_to, search_folders()[:-1]), writable_models_folder()
    )


def remember(model: SpeechModel, language: str) -> None:
    is_listed = is_default(model) or any(map(model.folder.is_relative_to, search_folders()))
    choice = model.name if is_listed else str(model.folder)
    code = "zh" if language in VARIANTS else language
    save_settings(models=load_settings().models | {code: choice})
