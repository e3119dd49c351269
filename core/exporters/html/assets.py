"""Joining the files in resources/page into the one style and the one script that a page holds.

The scripts are ES modules, so that they can be read and checked one by one. But a page on a disk
cannot load modules, and an exported page is a single file. So each module becomes a function that
runs once, and whose exports become constants around all later ones. The linter allows only the
forms of `import` and `export` that are known here.
"""

import re
from functools import cache

import resources

FOLDER = resources.FOLDER / "page"

_IMPORT = re.compile(r'^import \{[^}]*\} from "\./(\w+)\.js";$', re.MULTILINE)
_EXPORT = re.compile(r"^export ((?:async function|function|class|const) (\w+))", re.MULTILINE)
_WHOLE_LINE_COMMENT = re.compile(r"^ *(/\*(?s:.*?)\*/|//.*)", re.MULTILINE)


def _read_compact(name: str) -> str:
    """Read a file without its comment lines and indentation, which would crowd out the text."""
    source = _WHOLE_LINE_COMMENT.sub("", (FOLDER / name).read_text("utf-8"))
    return "\n".join(line.strip() for line in source.splitlines() if line.strip())


def _add_module(name: str, modules: dict[str, str]) -> None:
    """Add a module's code, after that of the modules that it imports."""
    if name in modules:
        return
    source = _read_compact(f"{name}.js")
    for imported in _IMPORT.findall(source):
        _add_module(imported, modules)
    exports = ", ".join(exported for _, exported in _EXPORT.findall(source))
    code = _EXPORT.sub(r"\1", _IMPORT.sub("", source)).strip()
    modules[name] = f"const {{{exports}}} = (() => {{\n{code}\nreturn {{{exports}}};\n}})();\n"


@cache
def bundle_script(kind: str) -> str:
    """Return the script for a kind of page: "lecture" or "course"."""
    modules: dict[str, str] = {}
    _add_module(kind, modules)
    return f'"use strict";{{\n{"".join(modules.values())}}}'


@cache
def bundle_style(kind: str) -> str:
    """Return the style for a kind of page: "lecture" or "course"."""
    return f"{_read_compact('base.css')}\n{_read_compact(f'{kind}.css')}"
