"""What all our web pages share: their frame, their data, and their security policy."""

import base64
import hashlib
import json
from collections.abc import Sequence
from html import escape

import resources
from core.exporters.wording import Wording, wording_for
from core.transcript.languages import is_right_to_left, standard_code

MAX_PAGE_BYTES = 128_000  # Canvas does not serve a larger page itself
_FOR_SCRIPTS = (
    "match_of",
    "none",
    "found",
    "link_to",
    "copied",
    "in_address",
    "watched",
    "captions",
)


def _allowed(source: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()}'"


def _json(value: object) -> str:
    """With no "<" in it, no text can end its element."""
    return json.dumps(value, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")


def as_data(name: str, value: object) -> str:
    """For the page's script."""
    return f'<script type="application/json" id="{name}">{_json(value)}</script>'


def as_data_file(name: str, value: object) -> bytes:
    """The same, as a script of its own: a page on a disk may load scripts, and no other data."""
    line = f'(window.pausemark ??= []).push(["{name}",{_json(value)}]);\n'
    return line.encode("utf-8-sig", errors="replace")  # the mark overrules a host's wrong charset


def as_data_address(jpeg: bytes) -> str:
    return f"data:image/jpeg;base64,{base64.b64encode(jpeg).decode()}"


def in_own_words(wording: Wording, language: str) -> str:
    """An element's attributes, where the page's own words are not in the talk's language."""
    return ' lang="en" dir="ltr"' if wording["language"] == "en" and language != "en" else ""


def html_page(
    title: str,
    language: str,
    body: Sequence[str],
    script_names: Sequence[str],
    above_title: str = "",
    data_files: Sequence[str] = (),
) -> bytes:
    style, *parts = (
        (resources.FOLDER / "page" / name).read_text("utf-8")
        for name in ("page.css", "shared.js", "search.js", *script_names)
    )
    script, wording = "".join(parts), wording_for(language)
    # A learning platform may redirect any file to another host, so no host can be named. The
    # nonce follows from the page's text, which therefore cannot hold it.
    nonce = hashlib.sha256(ascii((title, body)).encode()).hexdigest()[:16]
    scripts = _allowed(script) + (f" 'nonce-{nonce}'" if data_files else "")
    policy = (
        "default-src 'none'; media-src * file: blob:; img-src * file: data:; connect-src *; "
        f"style-src {_allowed(style)}; script-src {scripts}"
    )
    lines = (
        "<!doctype html>",
        f'<html lang="{standard_code(language)}" '
        f'dir="{"rtl" if is_right_to_left(language) else "ltr"}">',
        '<head><meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        '<link rel="icon" href="data:,">',
        f"<title>{escape(title)}</title>\n<style>{style}</style></head>",
        f'<body><header>{above_title}<h1 dir="auto">{escape(title)}</h1></header>',
        *body,
        f"<footer><small>{note}</small></footer>" if (note := wording["translated"]) else "",
        as_data("wording", {key: wording[key] for key in _FOR_SCRIPTS}),
        *(f'<script nonce="{nonce}" src="{address}"></script>' for address in data_files),
        f"<script>{script}</script></body></html>\n",
    )
    return "\n".join(filter(None, lines)).encode(errors="replace")
