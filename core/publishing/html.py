"""What all our web pages share: their frame, their data, and their security policy."""

import base64
import hashlib
import json
from collections.abc import Sequence
from html import escape

import resources
from core.languages import UNKNOWN, is_right_to_left, standard_code

MAX_PAGE_BYTES = 128_000  # Canvas does not serve a larger page itself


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


def html_page(
    title: str,
    language: str,
    body: Sequence[str],
    script_name: str,
    above_title: str = "",
    data_files: Sequence[str] = (),
) -> bytes:
    style, shared, own = (
        (resources.FOLDER / "page" / name).read_text("utf-8")
        for name in ("page.css", "search.js", script_name)
    )
    # A learning platform may redirect any file to another host, so no host can be named. The
    # nonce follows from the page's text, which therefore cannot hold it.
    nonce = hashlib.sha256(ascii((title, body)).encode()).hexdigest()[:16]
    scripts = _allowed(shared + own) + (f" 'nonce-{nonce}'" if data_files else "")
    policy = (
        "default-src 'none'; media-src * file: blob:; img-src * file: data:; connect-src *; "
        f"style-src {_allowed(style)}; script-src {scripts}"
    )
    lines = (
        "<!doctype html>",
        f'<html lang="{"" if language == UNKNOWN else standard_code(language)}" '
        f'dir="{"rtl" if is_right_to_left(language) else "ltr"}">',
        '<head><meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        '<link rel="icon" href="data:,">',
        f"<title>{escape(title)}</title>\n<style>{style}</style></head>",
        f'<body><header>{above_title}<h1 dir="auto">{escape(title)}</h1></header>',
        *body,
        *(f'<script nonce="{nonce}" src="{address}"></script>' for address in data_files),
        f"<script>{shared + own}</script></body></html>\n",
    )
    return "\n".join(filter(None, lines)).encode(errors="replace")
