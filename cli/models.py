"""`pausemark models`."""

import sys
from argparse import Namespace
from collections.abc import Callable, Sequence

from audio.store import catalogue_install, catalogues, local_install, model_specs
from audio.store.model_specs import (
    SPEAKER_MODEL,
    WHISPER_BASE,
    WHISPER_SMALL,
    WHISPER_TURBO,
    ModelSpec,
    format_megabytes,
)
from audio.store.speech_models import ANY_LANGUAGE, SpeechModel, is_installed
from cli.console import bytes_bar, say
from cli.fetching import fetch
from core.asr import model_manager, model_registry
from core.base import folders
from core.base.errors import InputError
from core.transcript.languages import language_name
from resources import model_folders


def _print_table(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(cell.ljust(size) for cell, size in zip(row, widths, strict=True)).rstrip())


def _language(code: str | None) -> str:
    return "any" if code == ANY_LANGUAGE else code or "?"


def _kind(model: ModelSpec) -> str:
    return "Voices" if model is SPEAKER_MODEL else "Whisper"


def _list(options: Namespace) -> None:
    if options.online:
        offers = [*catalogues.fetch_vosk_entries(), *catalogues.list_whisper_entries()]
        fitting = [
            o for o in offers if o.language in (options.language or o.language, ANY_LANGUAGE)
        ]
        rows = [(o.name, o.kind, _language(o.language), f"{o.size / 1e6:.0f} MB") for o in fitting]
        own = [
            (m.name, _kind(m), "any", f"{m.size / 1e6:.0f} MB")
            for m in model_specs.ALL_SPECS.values()
        ]
        _print_table([("NAME", "KIND", "LANGUAGE", "SIZE"), *own, *rows])
        return
    models = [
        m
        for m in model_registry.known_models()
        if not options.language or m.knows(options.language)
    ]
    used = model_registry.models_in_use()
    _print_table(
        [("NAME", "KIND", "LANGUAGE", "USED FOR", "FOLDER")]
        + [
            (m.name, m.kind, _language(m.language), ",".join(used.get(m.name, [])), str(m.folder))
            for m in models
        ]
        + (
            [(SPEAKER_MODEL.name, _kind(SPEAKER_MODEL), "any", "", str(SPEAKER_MODEL.folder))]
            if SPEAKER_MODEL.is_installed
            else []
        )
    )
    if lacking := [model.name for model in (WHISPER_BASE, WHISPER_SMALL) if not model.is_installed]:
        say(
            f"{' and '.join(lacking)} will be fetched when needed, or by: pausemark models download"
        )


def _adopt(model: SpeechModel, language: str | None) -> None:
    if language:
        model_registry.remember(model, language)
        say(
            f"{model.name} now serves {language_name(language)}: pausemark transcribe "
            f"--language {language} FILE"
        )
    else:
        say(f"{model.name} is installed: pausemark transcribe --model {model.name} FILE")


def _tell_arrival(model: ModelSpec) -> None:
    is_automatic = model in (WHISPER_BASE, WHISPER_SMALL, SPEAKER_MODEL)
    option = "--best" if model == WHISPER_TURBO else f"--model {model.name}"
    use = "" if is_automatic else f": pausemark transcribe {option} FILE"
    say(f"{model.name} is installed{use}")


def _add(options: Namespace) -> None:
    for source in model_manager.models_at(options.source) or [options.source]:
        with bytes_bar(source.name) as show:
            model = model_manager.add(source, options.language, show)
        if isinstance(model, ModelSpec):
            _tell_arrival(model)
        else:
            _adopt(model, model.own_language or options.language)


def _is_agreed(options: Namespace) -> bool:
    if options.yes or not sys.stdin.isatty():
        return True
    print("Download it? [Y/n] ", end="", file=sys.stderr, flush=True)
    return sys.stdin.readline()[:1].lower() in ("y", "\n")


def _download_published(models: Sequence[ModelSpec], options: Namespace) -> None:
    for model in models:
        if model_folders.read_manifest(model.folder) and not model_folders.matches_manifest(
            model.folder, True
        ):
            say(f"{model.name} is damaged in {model.folder}, and is fetched again")
    if lacking := [model for model in models if not model.is_installed]:
        say(model_specs.download_notice(lacking))
        if not _is_agreed(options):
            return
        fetch(lacking, is_announced=True)
    for model in models:
        _tell_arrival(model)


def _download(options: Namespace) -> None:
    if not options.name or options.name in model_specs.ALL_SPECS:
        own = (
            [model_specs.ALL_SPECS[options.name]] if options.name else [WHISPER_BASE, WHISPER_SMALL]
        )
        _download_published(own, options)
        return
    offer = catalogues.find_catalogue_entry(options.name)
    say(f"{offer.name} is a download of {format_megabytes(offer.size)} from {offer.page}")
    if offer.memory_warning:
        say(offer.memory_warning)
    if not _is_agreed(options):
        return
    with bytes_bar(offer.name) as show:
        model = catalogue_install.download_catalogue_model(offer, folders.models(), show)
    _adopt(model, model.own_language)


def _use(options: Namespace) -> None:
    model = model_registry.choose_model(options.name, options.language)
    if not (options.language or model.own_language):
        raise InputError(f"{model.name}: say which language it should serve, with --language")
    _adopt(model, options.language or model.own_language)


def _remove(options: Namespace) -> None:
    if options.name == SPEAKER_MODEL.name:
        model = SpeechModel(SPEAKER_MODEL.name, _kind(SPEAKER_MODEL), SPEAKER_MODEL.folder, None)
    else:
        model = model_registry.named_model(options.name)
    if not (model.folder.exists() and model.name.endswith(options.name)) and (
        model_registry.is_default(model)
        or not is_installed(model)
        or model.name == SPEAKER_MODEL.name
    ):
        raise InputError(f"{options.name}: no such model is installed")
    local_install.uninstall_model(model, model_registry.home_of(model))
    say(f"{model.name} was removed")


_ACTIONS: dict[str, Callable[[Namespace], None]] = {
    "list": _list,
    "add": _add,
    "download": _download,
    "use": _use,
    "remove": _remove,
}


def run(options: Namespace) -> bool:
    _ACTIONS[options.action](options)
    return True
