"""Carrying out a plan: writing each talk's files, and keeping those that need not or cannot be."""

import shutil
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path, PurePosixPath

import av

from audio.errors import AudioError
from core import VERSION
from core.chapters.headings import with_chapters
from core.course.names import suffix_of
from core.errors import InputError, explain
from core.files import replacing, safe_name, write_atomically
from core.formats.subtitle_files import published_cues, srt_of
from core.formats.writers import as_shown
from core.media.copying import open_source
from core.media.for_browsers import (
    PLAYED_SUFFIXES,
    form_for_browsers,
    still_picture,
    write_for_browsers,
)
from core.publishing.html import MAX_PAGE_BYTES
from core.publishing.notes import Figure
from core.publishing.outline import paragraphs
from core.publishing.page import (
    Link,
    Media,
    Surroundings,
    language_of,
    lecture_page,
    with_surroundings,
)
from core.publishing.page_recording import misfit_of_times
from core.publishing.word import to_docx
from core.publishing.wording import wording_for
from core.redaction.clocks import media_edits
from core.site import index
from core.site.folder import SiteFolder, opened_site
from core.site.manifest import (
    INDEX,
    Manifest,
    is_slides,
    search_file,
    signature_of,
    slide_picture,
)
from core.site.plan import Plan, Step, TalkPlan, size_cautions
from core.site.planning import Progress
from core.slides.cleaning import cleaned_deck
from core.slides.deck import pages_of
from core.slides.figures import figures_for
from core.transcript import Transcript

_WORD_LAYOUT = 2  # raise it when the Word file is laid out otherwise


@dataclass
class Report:
    published: int = 0  # talks that are online as they are now
    written: int = 0  # files
    size: int = 0  # of the whole site
    is_packed: bool = False
    left_out: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class _Page:
    """A talk's page, before it is known which others it links to."""

    talk: TalkPlan
    title: str
    html: str
    card: str
    downloads: list[Link]


def _share(source: Path, target: Path) -> None:
    if suffix_of(source.name) == "pptx":
        write_atomically(target, cleaned_deck(source))
        return
    with replacing(target) as unfinished:
        shutil.copyfile(source, unfinished)


def _own_downloads(address: str, has_subtitles: bool, language: str) -> list[Link]:
    wording = wording_for(language)
    subtitles = Link(f"files/{address}.srt", f"{wording['subtitles']} (SRT)")
    word = Link(f"files/{address}.docx", wording["word"])
    return [subtitles, word] if has_subtitles else [word]


def _length(recording: Path) -> float:
    with suppress(AudioError), open_source(recording) as source:
        return float((source.duration or 0) / av.time_base)
    return 0.0


class _Builder:
    def __init__(self, plan: Plan, site: SiteFolder, progress: Progress) -> None:
        self._plan, self._site, self._progress = plan, site, progress
        self.report = Report()

    def _free_name(self, talk: TalkPlan, suffix: str) -> str:
        """Not that of a recording which another talk's page shares."""
        name, old = f"files/{talk.lecture.slug}.{suffix}", self._site.old
        others = old.addresses - {talk.lecture.slug} if name in old.files else ()
        if any(name in old.files_of(other) for other in others):
            return f"files/{talk.lecture.slug}.{talk.media_signature[:6]}.{suffix}"
        return name

    def _recording(self, talk: TalkPlan, words: Transcript) -> Media:
        site, signature, path = self._site, talk.media_signature, words.recording
        still_signature, quality = f"{signature}-still", self._plan.course.quality
        name, picture = site.name_with(signature), site.name_with(still_signature)
        if not (name or path) or not words.timed:
            return Media()
        if path and not name:
            form = form_for_browsers(path, words.heard_tracks, quality, media_edits(words))
            name = self._free_name(talk, form.suffix)
            picture = self._free_name(talk, "jpg") if form.is_video else None
        elif name and not picture and suffix_of(name) == "mp4":
            picture = self._free_name(talk, "jpg")
        assert name

        def write(target: Path) -> None:
            assert path
            now, seen = path.stat(), talk.lecture.recording
            if not seen or (now.st_size, now.st_mtime_ns) != seen.stamp:
                raise InputError(f"{path}: it changed while the course was being published")
            progress = partial(self._progress, f"Preparing {path.name}")
            write_for_browsers(
                path, words.heard_tracks, target, progress, quality, media_edits(words)
            )

        written = site.add(name, signature, write)
        if not picture:
            return Media(name, seconds=_length(written))
        still = site.add(
            picture, still_signature, lambda p: write_atomically(p, still_picture(written))
        )
        return Media(name, True, picture if still.stat().st_size else "", _length(written))

    def _player(self, talk: TalkPlan, words: Transcript) -> Media:
        """A new talk whose recording is unreadable goes without. One that is online stays whole."""
        try:
            found = self._recording(talk, words)
        except AudioError as error:
            online = self._site.old.files_of(talk.lecture.slug)
            if any(suffix_of(name) in PLAYED_SUFFIXES for name in online):
                raise
            self.report.left_out.append(f"{explain(error)}; its text is published without it")
            return Media()
        if misfit := misfit_of_times(words):
            self.report.cautions.append(f"{talk.title}: {misfit}")
        return found

    def _with_slides(self, talk: TalkPlan, words: Transcript) -> tuple[Transcript, list[Figure]]:
        """The words as they are published, and the slides. Damaged slides cost only themselves."""
        course, request = self._plan.course, self._plan.request
        progress = partial(self._progress, f"Finding the slides of {talk.title}")
        try:
            pages_of(words.decks)
        except (InputError, OSError) as error:
            self.report.cautions.append(f"{explain(error)}; the search does without its text")
            words = replace(words, decks=())
        words = with_chapters(words, progress) if request.accepts_chapters else words
        shown = as_shown(words, request.options)
        figures = figures_for(
            words, shown, progress, course.shows_slides, course.quality != "sound"
        )
        for at, figure in enumerate(figures):
            if figure.jpeg:
                self._site.add_bytes(name := slide_picture(talk.lecture.slug, at + 1), figure.jpeg)
                figures[at] = figure._replace(address=name)
        return shown, figures

    def _made(self, talk: TalkPlan, words: Transcript) -> _Page:
        site, options, title = self._site, self._plan.request.options, talk.title
        address = talk.lecture.slug
        page, data_file = f"{address}.html", f"files/{address}.data.js"
        site.old.check_is_ours(page)
        shown, figures = self._with_slides(talk, words)
        cues = published_cues(shown, options.cues) if shown.timed else []
        problems = len(self.report.left_out)
        media = self._player(talk, words)
        if not (picture := media.poster):
            site.add_bytes(picture := f"files/{address}.svg", index.outline_picture(shown))
        downloads = _own_downloads(address, bool(cues), shown.variant or shown.language)
        # A Word file holds the time at which it was made, so its content is compared instead.
        signature = signature_of(
            VERSION, title, shown.language, options, [*paragraphs(shown)], figures, _WORD_LAYOUT
        )
        word_file = partial(to_docx, shown, title, options.timestamps, figures)
        site.add(downloads[-1].address, signature, lambda p: write_atomically(p, word_file()))
        if cues:
            site.add_bytes(downloads[0].address, srt_of(cues))
        around = Surroundings(downloads=downloads)
        html, data = lecture_page(shown, title, media, cues, around, data_file, figures)
        if data:
            site.add_bytes(data_file, data)
        site.add_bytes(search_file(address), index.search_data(shown, page, title, figures))
        if talk.made and problems == len(self.report.left_out):
            site.talks[address] = talk.made
        card = index.card_for(shown, page, title, picture, media.seconds)
        return _Page(talk, title, html.decode(), card, downloads)

    def _kept(self, talk: TalkPlan) -> _Page:
        site, old, address = self._site, self._site.old, talk.lecture.slug
        page, names = f"{address}.html", old.files_of(address)
        for name in names:
            if name != page and not is_slides(name):
                site.keep(name)
        if search_file(address) not in names:
            site.add_bytes(search_file(address), index.search_data_in(old.text(INDEX), page))
        # After a run that was killed half way, nothing is known of what the files were made from.
        if address in old.talks and all(map(old.signature, names)):
            site.talks[address] = old.talks[address]
        title = old.title_of(page)
        card = old.cards.get(page) or index.card_for(Transcript(()), page, title, "")
        downloads = _own_downloads(
            address, f"files/{address}.srt" in names, language_of(old.text(page))
        )
        return _Page(talk, title, old.text(page), card, downloads)

    def _slides(self, talk: TalkPlan, language: str) -> list[Link]:
        links = []
        for own in (own for own in talk.files if own.step.is_online):
            path, kind = self._plan.course.path_of(own.file), suffix_of(own.name).upper()
            try:
                if own.step == Step.STAY:
                    self._site.keep(own.name)
                else:
                    self._site.add(own.name, own.signature, partial(_share, path))
            except (InputError, OSError) as error:
                self.report.left_out.append(explain(error, path))
                # Version 1 shared a PowerPoint with its notes, so that must not stay.
                if (
                    own.name not in self._site.old.files
                    or talk.lecture.slug not in self._site.old.talks
                ):
                    continue
                self._site.keep(own.name)
            title = wording_for(language)["notes" if kind == "DOCX" else "slides"]
            links.append(Link(own.name, f"{title} ({kind})"))
        return links

    def _left_out(self, talk: TalkPlan, cause: str) -> _Page | None:
        is_online = talk.lecture.slug in self._site.old.addresses
        self.report.left_out.append(f"{cause}; it stays online as it was" if is_online else cause)
        return self._kept(talk) if is_online else None

    def page(self, talk: TalkPlan) -> _Page | None:
        if talk.is_problem:
            return self._left_out(talk, talk.note)
        if not talk.step.is_online:
            return None
        try:
            with self._site.all_or_nothing():
                page = self._made(talk, talk.words) if talk.words else self._kept(talk)
        except CancelledError:
            raise
        except Exception as error:
            cause, old = (
                explain(error, talk.lecture.name),
                self._site.old.talks.get(talk.lecture.slug),
            )
            if (
                talk.step == Step.CHANGE
                and talk.made
                and talk.made.edits not in ("", old and old.edits)
            ):
                self.report.left_out.append(f"{cause}; it is taken offline, since it has new cuts")
                return None
            return self._left_out(talk, cause)
        self.report.published += 1
        if talk.note:
            self.report.cautions.append(f"{talk.title}: {talk.note}")
        return page

    def link_up(self, pages: list[_Page]) -> None:
        site, title = self._site, self._plan.title
        links = [None, *(Link(f"{p.talk.lecture.slug}.html", p.title) for p in pages), None]
        for number, page in enumerate(pages):
            downloads = [
                link._replace(saved_as=safe_name(page.title) + PurePosixPath(link.address).suffix)
                for link in (*page.downloads, *self._slides(page.talk, language_of(page.html)))
            ]
            around = Surroundings(Link(INDEX, title), links[number], links[number + 2], downloads)
            name = f"{page.talk.lecture.slug}.html"
            site.add_bytes(name, with_surroundings(page.html, around).encode(errors="replace"))
            for address in page.talk.lecture.old_slugs:
                site.add_bytes(f"{address}.html", index.redirection(name))
        entries = [index.Entry(p.card, search_file(p.talk.lecture.slug)) for p in pages]
        site.add_bytes(INDEX, first_page := index.to_index(title, entries))
        if len(first_page) > MAX_PAGE_BYTES:
            self.report.cautions.append(
                "the first page is over the 128 KB that Canvas serves itself"
            )


def build_site(plan: Plan, progress: Progress) -> Report:
    with opened_site(plan.request.site) as site:
        builder, pages = _Builder(plan, site, progress), []
        for number, talk in enumerate(plan.talks):
            progress("Writing the pages", number, len(plan.talks))
            if page := builder.page(talk):
                pages.append(page)
        report = builder.report
        if not (pages or site.old.addresses) and report.left_out:
            return report
        builder.link_up(pages)
        written = site.finish(plan.course.id)
    now = Manifest.at(plan.request.site)
    sizes = [(name, now.size([name])) for name in now.files]
    cautions = [*report.cautions, *size_cautions(sizes, bool(plan.request.zip_file))]
    return replace(report, written=written, size=sum(size for _, size in sizes), cautions=cautions)
