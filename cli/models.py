"""`pausemark models` lists, adds, downloads, chooses and removes speech models.

A `ModelSpec` is a model that Pausemark fetches from its publisher and converts. A catalogue lists
further ones, such as Vosk's. A `SpeechModel` is any that can be run from a folder.
"""

import sys
from argparse import Namespace
from collections.abc import Callable, Sequence

from audio.store import catalogue_install, catalogues, local_install, model_specs
from audio.store.model_specs import (
    CANARY,
    CANARY_LANGUAGES,
    PARAKEET,
    PARAKEET_LANGUAGES,
    SPEAKER_MODEL,
    WHISPER_BASE,
    WHISPER_SMALL,
    WHISPER_TURBO,
    ModelSpec,
    format_megabytes,
)
from audio.store.speech_models import (
    ANY_LANGUAGE,
    PARAKEET_KIND,
    SpeechModel,
    is_installed,
    model_from_spec,
)
from audio.store.translation_model import TRANSLATOR_KIND
from cli.console import open_bytes_bar, say
from cli.downloads import download_models
from cli.streams import is_input_typed
from core.asr import model_manager, model_registry
from core.base import folders
from core.base.errors import InputError
from core.transcript.languages import language_name
from resources import model_folders

_DEFAULT_MODELS = (WHISPER_BASE, PARAKEET)
# The models that transcribe nothing, and so are not in the registry.
_OTHER_KINDS = {SPEAKER_MODEL.name: "Voices", CANARY.name: TRANSLATOR_KIND}
_KNOWN_LANGUAGES = {PARAKEET.name: PARAKEET_LANGUAGES, CANARY.name: CANARY_LANGUAGES}


def run(options: Namespace) -> bool:
    actions: dict[str, Callable[[Namespace], None]] = {
        "list": _list_models,
        "add": _add_models,
        "download": _download,
        "use": _use_model,
        "remove": _remove_model,
    }
    actions[options.action](options)
    return True


def _list_models(options: Namespace) -> None:
    if options.online:
        _list_downloadable(options.language)
    else:
        _list_installed(options.language)


def _list_downloadable(language: str | None) -> None:
    rows = [("NAME", "KIND", "LANGUAGE", "SIZE")]
    for spec in model_specs.ALL_SPECS.values():
        kind = _OTHER_KINDS.get(spec.name) or model_from_spec(spec).kind
        if _may_serve(spec, language):
            rows.append((spec.name, kind, _format_known_languages(spec), _format_size(spec.size)))
    for entry in (*catalogues.fetch_vosk_entries(), *catalogues.list_whisper_entries()):
        if not language or entry.language in (language, ANY_LANGUAGE):
            size = _format_size(entry.size)
            rows.append((entry.name, entry.kind, _format_language(entry.language), size))
    _print_table(rows)


def _list_installed(language: str | None) -> None:
    rows = [("NAME", "KIND", "LANGUAGE", "USED FOR", "FOLDER")]
    languages_by_model = model_registry.models_in_use()
    for model in model_registry.known_models():
        if not language or model.knows(language):
            known_language = _format_languages_of(model)
            used_for = ",".join(languages_by_model.get(model.name, []))
            rows.append((model.name, model.kind, known_language, used_for, str(model.folder)))
    for name, kind in _OTHER_KINDS.items():
        spec = model_specs.ALL_SPECS[name]
        if spec.is_installed and _may_serve(spec, language):
            rows.append((name, kind, _format_known_languages(spec), "", str(spec.folder)))
    _print_table(rows)
    missing_names = " and ".join(spec.name for spec in _DEFAULT_MODELS if not spec.is_installed)
    if missing_names:
        say(f"{missing_names} can be fetched by: pausemark models download")


def _add_models(options: Namespace) -> None:
    for source in model_manager.find_models_at(options.source) or [options.source]:
        with open_bytes_bar(source.name) as show_progress:
            model = model_manager.add(source, options.language, show_progress)
        if isinstance(model, ModelSpec):
            _report_installed(model)
        else:
            _assign_language(model, model.own_language or options.language)


def _download(options: Namespace) -> None:
    if not options.name:
        _download_specs(_DEFAULT_MODELS, options.yes)
    elif options.name in model_specs.ALL_SPECS:
        _download_specs([model_specs.ALL_SPECS[options.name]], options.yes)
    else:
        _download_from_catalogue(options.name, options.yes)


def _download_specs(specs: Sequence[ModelSpec], is_confirmed: bool) -> None:
    for spec in specs:
        has_manifest = model_folders.read_manifest(spec.folder)
        if has_manifest and not model_folders.matches_manifest(spec.folder, True):
            say(f"{spec.name} is damaged in {spec.folder}, and is fetched again")
    missing = [spec for spec in specs if not spec.is_installed]
    if missing:
        say(model_specs.download_notice(missing))
        if not (is_confirmed or _ask_to_download()):
            return
        download_models(missing, is_announced=True)
    for spec in specs:
        _report_installed(spec)


def _download_from_catalogue(name: str, is_confirmed: bool) -> None:
    entry = catalogues.find_catalogue_entry(name)
    say(f"{entry.name} is a download of {format_megabytes(entry.size)} from {entry.page}")
    if entry.memory_warning:
        say(entry.memory_warning)
    if not (is_confirmed or _ask_to_download()):
        return
    with open_bytes_bar(entry.name) as show_progress:
        model = catalogue_install.download_catalogue_model(entry, folders.models(), show_progress)
    _assign_language(model, model.own_language)


def _ask_to_download() -> bool:
    """Ask on the terminal. A script cannot be asked, and its command is taken as a yes."""
    if not is_input_typed():
        return True
    print("Download it? [Y/n] ", end="", file=sys.stderr, flush=True)
    return sys.stdin.readline()[:1].lower() in ("y", "\n")


def _use_model(options: Namespace) -> None:
    model = model_registry.choose_model(options.name, options.language)
    language = options.language or model.own_language
    if not language:
        raise InputError(f"{model.name}: say which language it should serve, with --language")
    _assign_language(model, language)


def _remove_model(options: Namespace) -> None:
    other_kind = _OTHER_KINDS.get(options.name)
    if other_kind:
        folder = model_specs.ALL_SPECS[options.name].folder
        model = SpeechModel(options.name, other_kind, folder, None)
    else:
        model = model_registry.named_model(options.name)
    # The folder of the very model that was named goes even if it is damaged. But the registry may
    # answer with a default model that stands in for the named one, and that must stay.
    has_named_folder = model.folder.exists() and model.name.endswith(options.name)
    if not has_named_folder and (
        other_kind or model_registry.is_default(model) or not is_installed(model)
    ):
        raise InputError(f"{options.name}: no such model is installed")
    local_install.uninstall_model(model, model_registry.home_of(model))
    say(f"{model.name} was removed")


def _assign_language(model: SpeechModel, language: str | None) -> None:
    """Make the model the one for the language, if there is one, and say how to use it."""
    if not language:
        say(f"{model.name} is installed: pausemark transcribe --model {model.name} FILE")
        return
    model_registry.remember_choice(model, language)
    say(
        f"{model.name} now serves {language_name(language)}: pausemark transcribe "
        f"--language {language} FILE"
    )


def _report_installed(spec: ModelSpec) -> None:
    """Say that a model is installed and, unless it is used by itself, how to use it."""
    if spec in (*_DEFAULT_MODELS, WHISPER_SMALL, SPEAKER_MODEL):
        say(f"{spec.name} is installed")
        return
    flags = {WHISPER_TURBO.name: "--best", CANARY.name: "--translate CODE"}
    flag = flags.get(spec.name, f"--model {spec.name}")
    say(f"{spec.name} is installed: pausemark transcribe {flag} FILE")


def _may_serve(spec: ModelSpec, language: str | None) -> bool:
    known = _KNOWN_LANGUAGES.get(spec.name)
    return not (language and known) or language in known


def _format_known_languages(spec: ModelSpec) -> str:
    known = _KNOWN_LANGUAGES.get(spec.name)
    return f"{len(known)} European" if known else "any"


def _format_languages_of(model: SpeechModel) -> str:
    if model.kind == PARAKEET_KIND:
        return _format_known_languages(PARAKEET)
    return _format_language(model.language)


def _format_language(code: str | None) -> str:
    return "any" if code == ANY_LANGUAGE else code or "?"


def _format_size(size_bytes: int) -> str:
    return f"{size_bytes / 1e6:.0f} MB"


def _print_table(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (cell.ljust(width) for cell, width in zip(row, widths, strict=True))
        print("  ".join(cells).rstrip())
