"""The speech models that this user has, and which one serves each language."""

import os
from pathlib import Path

from audio.speech_models import (
    ANY_LANGUAGE,
    SpeechModel,
    base_model,
    default_model,
    model_in,
    models_under,
    vosk_folders,
)
from core import folders
from core.errors import InputError
from core.languages import CODES, language_name
from core.settings import load_settings, save_settings

_UNKNOWN_TO_WHISPER = {"eo", "ky"}  # only Vosk has models for these


def known_models() -> list[SpeechModel]:
    homes = [folders.models(), *vosk_folders()]
    found = [default_model(), *(model for home in homes for model in models_under(home))]
    chosen = [
        model_in(Path(name)) for name in load_settings().models.values() if os.path.isabs(name)
    ]
    by_name: dict[str, SpeechModel] = {}
    for model in (*found, *filter(None, (*chosen, base_model()))):
        by_name.setdefault(model.name, model)
    return list(by_name.values())


def named_model(name: str) -> SpeechModel:
    """A known model by its name, or the model in a folder."""
    for model in known_models():
        if model.name in (name, f"faster-whisper-{name}"):
            return model
    if in_folder := model_in(Path(name)):
        return in_folder
    if os.path.isdir(name):
        raise InputError(
            f"{name}: this folder holds no Vosk model and no CTranslate2 Whisper model"
        )
    raise InputError(f"{name}: no such model or folder; see: pausemark models list")


def model_for(language: str) -> SpeechModel | None:
    """The one that the user chose, else one made for the language, else one for any."""
    models, chosen = known_models(), load_settings().models.get(language)
    ranked = (
        [model for model in models if chosen in (model.name, str(model.folder))],
        [model for model in models if model.language == language],
        [
            m
            for m in models
            if m.language == ANY_LANGUAGE
            and language not in _UNKNOWN_TO_WHISPER
            and language in CODES
        ],
    )
    return next((model for group in ranked for model in group), None)


def models_in_use() -> dict[str, list[str]]:
    """For each model's name, the languages that it serves."""
    languages = {model.own_language for model in known_models()} | set(load_settings().models)
    used: dict[str, list[str]] = {}
    for language in sorted(filter(None, languages)):
        if model := model_for(language):
            used.setdefault(model.name, []).append(language)
    return used


def choose_model(name: str | None, language: str | None) -> SpeechModel:
    model = named_model(name) if name else model_for(language or "en")
    if model is None:
        raise InputError(
            f"there is no speech model for {language_name(language or 'en')}; find one with "
            f"'pausemark models list --online --language {language}' and download it, "
            "or add one that you have with 'pausemark models add PATH'"
        )
    if language and not model.knows(language):
        raise InputError(
            f"{model.name}: this model is for {language_name(model.language or '')}, not "
            f"{language_name(language)}"
        )
    return model


def remember(model: SpeechModel, language: str) -> None:
    is_listed = model.folder.is_relative_to(folders.models()) or model in (
        default_model(),
        base_model(),
    )
    choice = model.name if is_listed else str(model.folder)
    save_settings(models=load_settings().models | {language: choice})
