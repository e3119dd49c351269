"""The header of a talk's page, which follows from the manifest and changes without its words."""

from collections.abc import Iterator, Sequence
from pathlib import PurePosixPath

from core.base.files import make_safe_name
from core.course.names import suffix_of
from core.course.site.manifest import (
    INDEX,
    Card,
    Manifest,
    is_slides,
    page_file,
    talk_file,
    translated_file,
)
from core.exporters.html.header import Link, Surroundings, with_surroundings
from core.exporters.wording import wording_for
from core.translation.labels import native_name


def _downloads(slug: str, files: Sequence[str], title: str, language: str) -> list[Link]:
    """Return links to those of a talk's files that students may save."""
    wording = wording_for(language)
    labels = {
        talk_file(slug, "srt"): f"{wording['subtitles']} (SRT)",
        talk_file(slug, "docx"): wording["word"],
    }
    for name in filter(is_slides, files):
        kind = suffix_of(name).upper()
        labels[name] = f"{wording['notes' if kind == 'DOCX' else 'slides']} ({kind})"
    return [
        Link(name, label, saved_as=make_safe_name(title) + PurePosixPath(name).suffix)
        for name, label in labels.items()
        if name in files
    ]


def _translated_downloads(slug: str, files: Sequence[str], card: Card) -> Iterator[Link]:
    for language, _ in card.translations:
        for kind, label in (("srt", "SRT"), ("docx", "Word")):
            name = translated_file(slug, language, kind)
            if name in files:
                saved_as = f"{make_safe_name(card.title)}.{language}.{kind}"
                yield Link(name, f"{native_name(language)} ({label})", saved_as, language)


def neighbours(slugs: Sequence[str]) -> Iterator[tuple[str, str, str]]:
    """Yield each slug between the one before it and the one after it, which may be ""."""
    return zip(["", *slugs], slugs, [*slugs[1:], ""], strict=False)


def relink(page: bytes, site: Manifest, before: str, slug: str, after: str) -> bytes:
    """Return a talk's page with today's header. A neighbour that is not in the site gets none."""

    def link_to(other: str) -> Link | None:
        return Link(page_file(other), site.talks[other].card.title) if other in site.talks else None

    talk = site.talks[slug]
    around = Surroundings(
        home=Link(INDEX, site.title),
        before=link_to(before),
        after=link_to(after),
        downloads=[
            *_downloads(slug, talk.files, talk.card.title, talk.card.language),
            *_translated_downloads(slug, talk.files, talk.card),
        ],
        group=talk.card.details.group,
        date=talk.card.details.date,
        description=talk.card.details.description,
    )
    html = with_surroundings(page.decode(errors="replace"), around, talk.card.language)
    return html.encode(errors="replace")
