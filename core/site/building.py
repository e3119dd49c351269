"""From a course's transcripts to its site."""

import hashlib
import os
import re
import shutil
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path, PurePosixPath

from audio.errors import AudioError
from core import VERSION
from core.course.reading import Ready
from core.errors import InputError, explain
from core.files import replacing, safe_name, write_atomically
from core.formats.kinds import extension
from core.formats.subtitle_files import published_cues, srt_of
from core.formats.writers import ExportOptions, as_shown
from core.media.for_browsers import form_for_browsers, still_picture, write_for_browsers
from core.publishing.outline import paragraphs
from core.publishing.page import Link, Surroundings, lecture_page
from core.publishing.page_recording import misfit_of_times
from core.publishing.word import to_docx
from core.site.folder import INDEX, SiteFolder, opened_site, signature_of
from core.site.index import Entry, entry_for, outline_picture, to_index

Progress = Callable[[str, int, int], None]  # what is being done, and how far; it may raise to stop
_SAMPLES, _SAMPLE_BYTES, _MAX_SLUG = 16, 1 << 16, 60
_RESERVED = re.compile(r"index|files|con|prn|aux|nul|(com|lpt)\d|")


@dataclass
class Report:
    published: int = 0
    written: int = 0  # files
    left_out: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)


def slugs_for(keys: Sequence[str]) -> dict[str, str]:
    """Addresses follow the files' names, so that a new title or order breaks no student's link."""

    def slug(key: str) -> str:
        letters = unicodedata.normalize("NFKD", os.path.splitext(key)[0].casefold())
        bare = "".join(c for c in letters if not unicodedata.combining(c))
        plain = "-".join(re.findall("[a-z0-9]+", bare))
        is_whole = len(plain) <= _MAX_SLUG and not re.search(r"[^\W\x00-\x7f]", bare)
        return plain if is_whole and not _RESERVED.fullmatch(plain) else marked(plain, key)

    def marked(plain: str, key: str) -> str:
        return f"{plain[:_MAX_SLUG] or 'lecture'}-{signature_of(key)[:6]}"

    slugs = {key: slug(key) for key in keys}
    counts = Counter(slugs.values())
    return {key: marked(own, key) if counts[own] > 1 else own for key, own in slugs.items()}


def _identity(path: Path) -> str:
    """Of the content, and not of dates or places, which change when a course is moved."""
    size, digest = path.stat().st_size, hashlib.sha256()
    with path.open("rb") as file:
        for number in range(_SAMPLES + 1):
            file.seek(max(size - _SAMPLE_BYTES, 0) * number // _SAMPLES)
            digest.update(file.read(_SAMPLE_BYTES))
    return f"{size}-{digest.hexdigest()}"


def _copy(source: Path, target: Path) -> None:
    with replacing(target) as unfinished:
        shutil.copyfile(source, unfinished)


class _Builder:
    def __init__(self, site: SiteFolder, options: ExportOptions, progress: Progress) -> None:
        self._site, self._options, self._progress = site, options, progress
        self._recordings: dict[str, tuple[str, bool, str]] = {}
        self.report = Report()

    def _recording(self, one: Ready, slug: str) -> tuple[str, bool, str]:
        """Its name in the site, whether it is a video, and the name of its picture."""
        path, tracks = one.transcript.recording, one.transcript.heard_tracks
        assert path
        if (signature := signature_of(_identity(path), tracks)) not in self._recordings:
            form = form_for_browsers(path, tracks)
            name, verb = (
                f"files/{slug}.{form.suffix}",
                "Copying" if form.is_as_it_is else "Converting",
            )
            progress = partial(self._progress, f"{verb} {path.name}")
            write = partial(write_for_browsers, path, tracks, progress=progress)
            written, picture = self._site.add(name, signature, write), ""
            if form.is_video:
                still = self._site.add(
                    picture := f"files/{slug}.jpg",
                    signature,
                    lambda target: write_atomically(target, still_picture(written)),
                )
                picture *= bool(still.stat().st_size)
            self._recordings[signature] = name, form.is_video, picture
        return self._recordings[signature]

    def _player(self, one: Ready, slug: str) -> tuple[str, bool, str]:
        if one.transcript.recording and one.transcript.timed:
            try:
                found = self._recording(one, slug)
            except (InputError, AudioError, OSError) as error:
                cause = explain(error, one.transcript.recording)
                self.report.left_out.append(f"{cause}; its text is published without it")
            else:
                if misfit := misfit_of_times(one.transcript):
                    self.report.cautions.append(f"{one.title}: {misfit}")
                return found
        return "", False, ""

    def _slides(self, one: Ready, slug: str) -> list[Link]:
        links = []
        for path in one.lecture.slides:
            name, kind = f"files/{slug}.slides.{extension(path)}", extension(path).upper()
            try:
                with path.open("rb") as file:
                    signature = hashlib.file_digest(file, "sha256").hexdigest()[:24]
            except OSError as error:
                self.report.left_out.append(explain(error, path))
                continue
            self._site.add(name, signature, partial(_copy, path))
            links.append(Link(name, f"{'Notes' if kind == 'DOCX' else 'Slides'} ({kind})"))
        return links

    def add(self, one: Ready, slug: str, around: Surroundings) -> Entry:
        site, options, title = self._site, self._options, one.title
        shown = as_shown(one.transcript, options)
        cues = published_cues(shown, options.cues) if shown.timed else []
        media, is_video, picture = self._player(one, slug)
        if not picture:
            site.add_bytes(picture := f"files/{slug}.svg", outline_picture(shown))
        downloads = [Link(f"files/{slug}.docx", "Word document")]
        # A Word file holds the time at which it was made, so its content is compared instead.
        signature = signature_of(VERSION, title, shown.language, options, [*paragraphs(shown)])
        word_file = partial(to_docx, shown, title, options.timestamps)
        site.add(downloads[0].address, signature, lambda p: write_atomically(p, word_file()))
        if cues:
            downloads.insert(0, Link(f"files/{slug}.srt", "Subtitles (SRT)"))
            site.add_bytes(downloads[0].address, srt_of(cues))
        named = [
            link._replace(saved_as=safe_name(title) + PurePosixPath(link.address).suffix)
            for link in (*downloads, *self._slides(one, slug))
        ]
        page = lecture_page(shown, title, media, is_video, cues, replace(around, downloads=named))
        site.add_bytes(f"{slug}.html", page)
        self.report.published += 1
        return entry_for(shown, f"{slug}.html", title, picture)


def check_site(course: Path, site: Path) -> None:
    """Raise now what would otherwise be raised after hours of recognition."""
    if Path(os.path.realpath(course)).is_relative_to(os.path.realpath(site)):
        raise InputError(f"{site}: the course itself lies here; give the site a folder of its own")
    with opened_site(site):
        pass


def build_site(
    title: str,
    lectures: Sequence[Ready],
    slugs: dict[str, str],
    folder: Path,
    options: ExportOptions,
    progress: Progress,
) -> Report:
    links = [None, *(Link(f"{slugs[one.lecture.key]}.html", one.title) for one in lectures), None]
    with opened_site(folder) as site:
        builder, entries = _Builder(site, options, progress), []
        for number, one in enumerate(lectures):
            progress("Writing the pages", number, len(lectures))
            around = Surroundings(Link(INDEX, title), links[number], links[number + 2])
            entries.append(builder.add(one, slugs[one.lecture.key], around))
        site.add_bytes(INDEX, to_index(title, entries))
        builder.report.written = site.finish()
    return builder.report
