"""What all our web pages share: one file each, with a policy that lets it load only our own."""

import base64
import hashlib
import json
from collections.abc import Iterable
from html import escape

import resources
from core.languages import UNKNOWN, is_right_to_left, standard_code


def _allowed(source: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()}'"


def as_data(name: str, value: object) -> str:
    """JSON for the page's script. With no "<" in it, no text can end its element."""
    text = json.dumps(value, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")
    return f'<script type="application/json" id="{name}">{text}</script>'


def html_page(
    title: str, language: str, body: Iterable[str], script_name: str, above_title: str = ""
) -> bytes:
    style, shared, own = (
        (resources.FOLDER / "page" / name).read_text("utf-8")
        for name in ("page.css", "search.js", script_name)
    )
    policy = (
        "default-src 'none'; media-src 'self' file: blob:; img-src 'self' file: data:; "
        f"connect-src 'self'; style-src {_allowed(style)}; script-src {_allowed(shared + own)}"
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
        f"<script>{shared + own}</script></body></html>\n",
    )
    return "\n".join(filter(None, lines)).encode(errors="replace")
