"""What all our web pages share: their frame, their data, and their security policy."""

import base64
import datetime
import hashlib
import json
from collections.abc import Sequence
from html import escape

from core.exporters.html.assets import bundle_script, bundle_style
from core.exporters.wording import format_date, wording_for
from core.transcript.direction import html_direction
from core.transcript.languages import is_right_to_left, standard_code

MAX_PAGE_BYTES = 128_000  # Canvas does not serve a larger page itself
SEARCH_IS_INCOMPLETE = (
    '<p id="incomplete" class="notice" role="status"{lang} hidden>{incomplete}</p>'
)
_WORDING_FOR_SCRIPTS = (
    "match_of",
    "none",
    "found",
    "link_to",
    "copied",
    "in_address",
    "watched",
    "captions",
    "course",
    "next_lecture",
)


def _policy_hash(source: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()}'"


def _to_json(value: object) -> str:
    """Write JSON with no "<" in it, so that no text can end the element that holds it."""
    return json.dumps(value, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")


def _to_script_file(code: str) -> bytes:
    return f"{code}\n".encode("utf-8-sig", errors="replace")  # the mark overrules a wrong charset


def as_data(name: str, value: object) -> str:
    """Return an element that holds a value for the page's script."""
    return f'<script type="application/json" id="{name}">{_to_json(value)}</script>'


def as_data_file(name: str, value: object) -> bytes:
    """Return a script that brings a value: a page on a disk may load scripts, and no other data."""
    values = "(window.pausemark = window.pausemark || [])"
    return _to_script_file(f'{values}.push(["{name}",{_to_json(value)}]);')


def as_markup_file(element_id: str, markup: str) -> bytes:
    """Return a script that puts markup in an element's place, in any browser and by itself."""
    element = f'document.getElementById("{element_id}")'
    return _to_script_file(f"{element}.outerHTML = {_to_json(markup)};")


def as_data_address(jpeg: bytes) -> str:
    """Return an address that holds the picture itself."""
    return f"data:image/jpeg;base64,{base64.b64encode(jpeg).decode()}"


def fill_in_wording(template: str, language: str) -> str:
    """Fill a template's blanks, which are keys of wording.toml.

    `{lang}` stands among an element's attributes. It marks English wording in a page of a
    language that has none of its own.
    """
    wording = wording_for(language)
    is_foreign = wording["language"] == "en" and language != "en"
    escaped = {key: escape(text) for key, text in wording.items()}
    return template.format(lang=' lang="en" dir="ltr"' if is_foreign else "", **escaped)


def time_element(date: datetime.date, language: str) -> str:
    """Return a date as the page's language writes it."""
    opening = fill_in_wording(f'<time datetime="{date.isoformat()}"{{lang}}>', language)
    return f"{opening}{escape(format_date(date, language))}</time>"


def html_page(
    *,
    kind: str,
    title: str,
    language: str,
    body: Sequence[str],
    above_title: str = "",
    below_title: str = "",
    classes: Sequence[str] = (),
    data_files: Sequence[str] = (),
    defers_data: bool = False,
) -> bytes:
    """Return a whole page. `kind` names its style and its script: "lecture" or "course".

    The data files load before the script, or with `defers_data` after it.
    """
    style = bundle_style(kind)
    script = bundle_script(kind)
    wording = wording_for(language)
    # A learning platform may redirect any file to another host, so no host can be named. The
    # nonce follows from the page's text, which therefore cannot hold it.
    nonce = hashlib.sha256(ascii((title, below_title, body)).encode()).hexdigest()[:16]
    allowed_scripts = _policy_hash(script) + (f" 'nonce-{nonce}'" if data_files else "")
    policy = (
        "default-src 'none'; media-src * file: blob:; img-src * file: data:; connect-src *; "
        f"style-src {_policy_hash(style)}; script-src {allowed_scripts}"
    )
    direction = "rtl" if is_right_to_left(language) else "ltr"
    heading = f'<h1 dir="{html_direction(title, language)}">{escape(title)}</h1>'
    class_attribute = f' class="{" ".join(classes)}"' if classes else ""
    defer = " defer" if defers_data else ""
    credit = wording["translated"]
    lines = (
        "<!doctype html>",
        f'<html lang="{standard_code(language)}" dir="{direction}"{class_attribute}>',
        '<head><meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        '<link rel="icon" href="data:,">',
        f"<title>{escape(title)}</title>\n<style>{style}</style></head>",
        f"<body><header>{above_title}{heading}{below_title}</header>",
        *body,
        f"<footer><small>{credit}</small></footer>" if credit else "",
        as_data("wording", {key: wording[key] for key in _WORDING_FOR_SCRIPTS}),
        *(f'<script nonce="{nonce}"{defer} src="{address}"></script>' for address in data_files),
        f"<script>{script}</script></body></html>\n",
    )
    return "\n".join(filter(None, lines)).encode(errors="replace")
