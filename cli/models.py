"""`pausemark models`."""

import sys
from argparse import Namespace
from collections.abc import Callable, Sequence

from audio import catalogues, downloading, installing
from audio.fetching import published
from audio.fetching.published import BASE, SMALL, TURBO, VOICES, Published, megabytes
from audio.speech_models import ANY_LANGUAGE, SpeechModel, is_here
from cli.console import bytes_bar, say
from cli.fetching import fetch
from core import folders, library, model_supply
from core.errors import InputError
from core.languages import language_name
from resources import model_folders


def _print_table(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(cell.ljust(size) for cell, size in zip(row, widths, strict=True)).rstrip())


def _language(code: str | None) -> str:
    return "any" if code == ANY_LANGUAGE else code or "?"


def _kind(model: Published) -> str:
    return "Voices" if model is VOICES else "Whisper"


def _list(options: Namespace) -> None:
    if options.online:
        offers = [*catalogues.vosk_offers(), *catalogues.whisper_offers()]
        fitting = [
            o for o in offers if o.language in (options.language or o.language, ANY_LANGUAGE)
        ]
        rows = [(o.name, o.kind, _language(o.language), f"{o.size / 1e6:.0f} MB") for o in fitting]
        own = [(m.name, _kind(m), "any", f"{m.size / 1e6:.0f} MB") for m in published.ALL.values()]
        _print_table([("NAME", "KIND", "LANGUAGE", "SIZE"), *own, *rows])
        return
    models = [
        m for m in library.known_models() if not options.language or m.knows(options.language)
    ]
    used = library.models_in_use()
    _print_table(
        [("NAME", "KIND", "LANGUAGE", "USED FOR", "FOLDER")]
        + [
            (m.name, m.kind, _language(m.language), ",".join(used.get(m.name, [])), str(m.folder))
            for m in models
        ]
        + ([(VOICES.name, _kind(VOICES), "any", "", str(VOICES.folder))] if VOICES.is_here else [])
    )
    if lacking := [model.name for model in (BASE, SMALL) if not model.is_here]:
        say(
            f"{' and '.join(lacking)} will be fetched when needed, or by: pausemark models download"
        )


def _adopt(model: SpeechModel, language: str | None) -> None:
    if language:
        library.remember(model, language)
        say(
            f"{model.name} now serves {language_name(language)}: pausemark transcribe "
            f"--language {language} FILE"
        )
    else:
        say(f"{model.name} is installed: pausemark transcribe --model {model.name} FILE")


def _tell_arrival(model: Published) -> None:
    is_automatic = model in (BASE, SMALL, VOICES)
    option = "--best" if model == TURBO else f"--model {model.name}"
    use = "" if is_automatic else f": pausemark transcribe {option} FILE"
    say(f"{model.name} is installed{use}")


def _add(options: Namespace) -> None:
    for source in model_supply.models_at(options.source) or [options.source]:
        with bytes_bar(source.name) as show:
            model = model_supply.add(source, options.language, show)
        if isinstance(model, Published):
            _tell_arrival(model)
        else:
            _adopt(model, model.own_language or options.language)


def _is_agreed(options: Namespace) -> bool:
    if options.yes or not sys.stdin.isatty():
        return True
    print("Download it? [Y/n] ", end="", file=sys.stderr, flush=True)
    return sys.stdin.readline()[:1].lower() in ("y", "\n")


def _download_published(models: Sequence[Published], options: Namespace) -> None:
    for model in models:
        if model_folders.record_in(model.folder) and not model_folders.is_whole(model.folder, True):
            say(f"{model.name} is damaged in {model.folder}, and is fetched again")
    if lacking := [model for model in models if not model.is_here]:
        say(published.announcement(lacking))
        if not _is_agreed(options):
            return
        fetch(lacking, is_announced=True)
    for model in models:
        _tell_arrival(model)


def _download(options: Namespace) -> None:
    if not options.name or options.name in published.ALL:
        own = [published.ALL[options.name]] if options.name else [BASE, SMALL]
        _download_published(own, options)
        return
    offer = catalogues.find_offer(options.name)
    say(f"{offer.name} is a download of {megabytes(offer.size)} from {offer.page}")
    if offer.memory_warning:
        say(offer.memory_warning)
    if not _is_agreed(options):
        return
    with bytes_bar(offer.name) as show:
        model = downloading.download(offer, folders.models(), show)
    _adopt(model, model.own_language)


def _use(options: Namespace) -> None:
    model = library.choose_model(options.name, options.language)
    if not (options.language or model.own_language):
        raise InputError(f"{model.name}: say which language it should serve, with --language")
    _adopt(model, options.language or model.own_language)


def _remove(options: Namespace) -> None:
    if options.name == VOICES.name:
        model = SpeechModel(VOICES.name, _kind(VOICES), VOICES.folder, None)
    else:
        model = library.named_model(options.name)
    if not (model.folder.exists() and model.name.endswith(options.name)) and (
        library.is_default(model) or not is_here(model) or model.name == VOICES.name
    ):
        raise InputError(f"{options.name}: no such model is installed")
    installing.uninstall(model, library.home_of(model))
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
