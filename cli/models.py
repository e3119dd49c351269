"""`pausemark models`."""

import sys
from argparse import Namespace
from collections.abc import Callable, Sequence

from audio import catalogues, downloading, installing
from audio.speech_models import ANY_LANGUAGE, SpeechModel
from cli.console import bytes_bar, say
from core import folders, library
from core.errors import InputError
from core.languages import language_name


def _print_table(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(cell.ljust(size) for cell, size in zip(row, widths, strict=True)).rstrip())


def _language(code: str | None) -> str:
    return "any" if code == ANY_LANGUAGE else code or "?"


def _list(options: Namespace) -> None:
    if options.online:
        offers = [*catalogues.vosk_offers(), *catalogues.whisper_offers()]
        fitting = [
            o for o in offers if o.language in (options.language or o.language, ANY_LANGUAGE)
        ]
        rows = [(o.name, o.kind, _language(o.language), f"{o.size / 1e6:.0f} MB") for o in fitting]
        _print_table([("NAME", "KIND", "LANGUAGE", "SIZE"), *rows])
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


def _add(options: Namespace) -> None:
    with bytes_bar(options.source.name) as show:
        model = installing.install(options.source, folders.models(), options.language, show)
    _adopt(model, model.own_language or options.language)


def _download(options: Namespace) -> None:
    offer = catalogues.find_offer(options.name)
    say(f"{offer.name} is a download of {offer.size / 1e6:.0f} MB")
    if offer.memory_warning:
        say(offer.memory_warning)
    if sys.stdin.isatty() and not options.yes:
        print("Download it? [Y/n] ", end="", file=sys.stderr, flush=True)
        if sys.stdin.readline()[:1].lower() not in ("y", "\n"):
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
    model = library.named_model(options.name)
    installing.uninstall(model, folders.models())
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
