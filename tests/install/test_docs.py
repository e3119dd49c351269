"""The links of the manual lead somewhere, in a clone and in what is installed."""

import tomllib
from functools import cache
from itertools import pairwise
from urllib.parse import unquote, urlsplit

import pytest
from markdown_it import MarkdownIt

from gui.dialogs.guide import GUIDE_INDEX, heading_anchor
from tests.helpers import ROOT

PAGES = [ROOT / "README.md", *ROOT.glob("docs/**/*.md"), *ROOT.glob("resources/**/*.md")]


@cache
def tokens_of(page):
    return MarkdownIt().enable("table").parse(page.read_text("utf-8"))


def anchors_of(page):
    return {
        heading_anchor("".join(child.content for child in text.children))
        for opening, text in pairwise(tokens_of(page))
        if opening.type == "heading_open"
    }


def local_links_of(page):
    """Yield the file and the anchor of each link and picture that is not on the web."""
    for token in tokens_of(page):
        for child in token.children or ():
            target = child.attrs.get("href") or child.attrs.get("src")
            if target and not (url := urlsplit(target)).scheme:
                yield (
                    (page.parent / unquote(url.path)).resolve() if url.path else page,
                    url.fragment,
                )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_every_link_and_anchor_resolves(page):
    dead = [
        f"{file.name}#{anchor}"
        for file, anchor in local_links_of(page)
        if not file.exists() or (anchor and anchor not in anchors_of(file))
    ]
    assert dead == []


def test_every_page_and_picture_is_linked_to():
    linked = {file for page in PAGES for file, _ in local_links_of(page) if file != page}
    assert {path for path in ROOT.glob("docs/**/*.*") if path.name[0] != "."} - linked == set()


def test_all_that_the_guide_leads_to_is_in_the_wheel_and_can_be_shown():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    shipped = project["tool"]["hatch"]["build"]["targets"]["wheel"]["only-include"]
    reached = [GUIDE_INDEX.resolve()]
    for file in reached:
        assert file.relative_to(ROOT).parts[0] in shipped and file.suffix in (".md", ".png")
        if file.suffix == ".md":
            reached += {target for target, _ in local_links_of(file)} - set(reached)
    assert set(ROOT.glob("docs/guide/*.md")) < set(reached)
