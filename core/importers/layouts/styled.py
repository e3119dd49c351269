"""The subtitle formats that pysubs2 knows: ASS and SSA, TTML, SAMI, MicroDVD and MPL2."""

import re
import warnings

from core.base.errors import InputError
from core.importers.blocks.block import Block, as_text
from core.importers.blocks.words import without_overrides, words_of_blocks
from core.transcript.model import Word

_SIGNS = {
    "ass": re.compile(
        r"^\s*(\[Script Info\]|\[Events\]|Dialogue: ?(Marked=)?\d+,\d+:)", re.M | re.I
    ),
    "ttml": re.compile(r"<(\w+:)?tt[\s>]"),
    "sami": re.compile(r"<SAMI>", re.I),
    "microdvd": re.compile(r"\A\s*\{\d+\}\{\d+\}"),
    "mpl2": re.compile(r"\A\s*\[\d+\]\[\d+\]"),
}
_TTML_TIME = re.compile(
    r"""\b(begin|end|dur)=["']([\d.]+)(t|f|ms)["']|\b(begin|end|dur)=["'](\d+:\d\d:\d\d):(\d+)["']"""
)


def _format_of(text: str) -> str | None:
    return next((name for name, sign in _SIGNS.items() if sign.search(text[:4000])), None)


def fits(lines: list[str]) -> bool:
    return _format_of("\n".join(lines)) is not None


def _in_seconds(text: str) -> str:
    """TTML may count ticks or frames, which pysubs2 does not."""
    rates = {"ms": 1000.0}
    for unit, name, usual in (("t", "tickRate", 1.0), ("f", "frameRate", 30.0)):
        stated = re.search(rf"""{name}=["']([1-9]\d*)""", text)
        rates[unit] = float(stated[1]) if stated else usual

    def converted(match: re.Match[str]) -> str:
        if match[1]:
            return f'{match[1]}="{float(match[2]) / rates[match[3]]:.3f}s"'
        return f'{match[4]}="{match[5]}.{min(round(1000 * int(match[6]) / rates["f"]), 999):03}"'

    return _TTML_TIME.sub(converted, text)


def read(text: str) -> list[Word]:
    import pysubs2

    name = _format_of(text)
    try:
        with warnings.catch_warnings(action="error"):
            source = _in_seconds(text.strip()) if name == "ttml" else text
            events = pysubs2.SSAFile.from_string(source, name).events
    except pysubs2.UnknownFPSError as error:
        raise InputError("its times are in frames, and it names no frame rate") from error
    except Exception as error:  # it passes on whatever its parsers raise
        raise InputError(f"this {(name or '').upper()} file is damaged or cut off") from error
    spoken = [event for event in events if not (event.is_comment or event.is_drawing)]
    if any(event.end < event.start for event in spoken) or (
        name == "ttml" and spoken and not any(e.end for e in spoken)
    ):
        raise InputError(f"the times in this {(name or '').upper()} file cannot be read")
    blocks = []
    for event in spoken:
        said = re.sub(r"\{(?!\\)[^{}]{0,300}\}", "", event.text).replace("\\h", " ")
        lines = [as_text(line) for line in re.split(r"\\[Nn]|\n", said) if line.strip()]
        blocks.append(Block(event.start / 1000, event.end / 1000, lines, event.name.strip()))
    return words_of_blocks(without_overrides(blocks))
