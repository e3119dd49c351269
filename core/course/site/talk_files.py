"""Writing one talk's files: its page, recording, subtitles, Word file, pictures and search data."""

import gc
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import av

from audio.errors import AudioError
from core import VERSION
from core.base.errors import InputError, explain_error
from core.base.files import write_atomically
from core.course.names import suffix_of
from core.course.record import File
from core.course.site import cards
from core.course.site.folder import SiteFolder
from core.course.site.manifest import (
    TalkEntry,
    page_file,
    search_file,
    talk_file,
    translated_file,
)
from core.course.site.plan import Progress, SitePlan, TalkPlan
from core.course.site.signatures import digest_bytes, signature_of
from core.course.site.stale_translations import sentences_signature
from core.course.site.withdrawal import still_signature
from core.exporters.docx import render_docx
from core.exporters.figures import build_figures
from core.exporters.html.page import Media, PlaceInSite, lecture_page
from core.exporters.html.recording import shifted_times_warning
from core.exporters.missing_slides import has_video, missing_slides_warning
from core.exporters.notes import Figure, translated_notes
from core.exporters.outline import paragraphs
from core.exporters.subtitles import published_cues, render_srt
from core.exporters.writers import prepare_for_export, prepare_translation
from core.redaction.public import PublicTranscript
from core.slides.chapters.headings import with_chapters
from core.slides.deck import read_pages
from core.transcript.model import Transcript
from core.translation.cues import translated_cues
from core.translation.freshness import translated_languages
from core.translation.public import PublicTranslation
from core.video.copying import open_recording
from core.video.for_browsers import (
    PLAYABLE_SUFFIXES,
    choose_browser_format,
    extract_poster,
    other_pictures_warning,
    write_for_browsers,
)

_WORD_LAYOUT = 3  # raise it when the Word file is laid out otherwise


def check_is_unchanged(path: Path, seen: File | None) -> None:
    """Raise unless the file is the one that the plan was made for."""
    status = path.stat()
    if not seen or (status.st_size, status.st_mtime_ns) != seen.stamp:
        raise InputError(f"{path}: it changed while the course was being published")


def _length(recording: Path) -> float:
    with suppress(AudioError), open_recording(recording) as source:
        return float((source.duration or 0) / av.time_base)
    return 0.0


class TalkWriter:
    """This stages the files of one talk, apart from its shared slides and its page's links."""

    def __init__(
        self, plan: SitePlan, talk: TalkPlan, site: SiteFolder, progress: Progress
    ) -> None:
        self._plan = plan
        self._talk = talk
        self._slug = talk.lecture.slug
        self._site = site
        self._progress = progress
        self._files = [page_file(self._slug)]
        self.left_out: list[str] = []
        self.cautions: list[str] = []

    def write(self, words: Transcript) -> tuple[TalkEntry, bytes]:
        """Return the talk's entry, and its page, which the caller adds once it knows the links."""
        title = self._talk.title
        page = page_file(self._slug)
        self._site.live.check_is_ours(page)
        laid_out = self._lay_out(words)
        shown, figures = self._redact_and_place_slides(laid_out)
        translations = self._fresh_translations(words, laid_out)
        media = self._add_player(shown)
        misfit = shifted_times_warning(words)
        if misfit and media.link:
            self.cautions.append(f"{title}: {misfit}")
        self._add_word_file("docx", shown, figures)
        rules = self._plan.request.options.cues
        cues = published_cues(shown, rules) if shown.timed else []
        if cues:
            self._add_bytes("srt", render_srt(cues))
        card = cards.card_for(
            shown, title, self._choose_picture(shown, media, figures), media.seconds
        )
        labels = {translation.language: translation.label for translation in translations}
        place = PlaceInSite(
            course_id=self._plan.course.id,
            slug=self._slug,
            data_file=talk_file(self._slug, "data.js"),
            translation_files={code: translated_file(self._slug, code, "js") for code in labels},
        )
        html, files = lecture_page(shown, title, media, cues, figures, place, translations, rules)
        files[search_file(self._slug)] = cards.search_data(shown, page, title, figures)
        for translation in translations:
            self._add_translation(translation, shown, figures)
        for name, data in files.items():
            self._add_file(name, data)
        entry = TalkEntry(
            card=replace(card, translations=tuple(labels.items())),
            files=tuple(self._files),
            sentences=sentences_signature(words) if translations else "",
            redactions=self._talk.removed,
            stamp=None if self.left_out else self._talk.stamp,
        )
        return entry, html

    def _add(self, name: str, signature: str, write: Callable[[Path], object]) -> Path:
        path = self._site.add(name, signature, write)
        self._files.append(name)
        return path

    def _add_file(self, name: str, data: bytes) -> str:
        self._site.add_bytes(name, data)
        self._files.append(name)
        return name

    def _add_bytes(self, ending: str, data: bytes) -> str:
        return self._add_file(talk_file(self._slug, ending), data)

    def _report_slides(self, done: int, total: int) -> None:
        self._progress(f"Finding the slides of {self._talk.title}", done, total)

    def _lay_out(self, words: Transcript) -> Transcript:
        """Return the words with any chapters asked for. Damaged slides cost only themselves."""
        try:
            read_pages(words.decks)
        except (InputError, OSError) as error:
            self.cautions.append(f"{explain_error(error)}; the search does without its text")
            words = replace(words, decks=())
        if self._plan.request.accepts_chapters:
            words = with_chapters(words, self._report_slides)
        return words

    def _fresh_translations(
        self, words: Transcript, laid_out: Transcript
    ) -> list[PublicTranslation]:
        """Return the talk in each language in which anything of it may be published."""
        translations = [
            prepare_translation(words, language, self._plan.request.options, laid_out)
            for language in translated_languages(words)
        ]
        return [translation for translation in translations if not translation.is_empty]

    def _add_translation(
        self, translation: PublicTranslation, shown: PublicTranscript, figures: Sequence[Figure]
    ) -> None:
        """Add its subtitles, its Word file and its search data."""
        language = translation.language
        cues = translated_cues(translation, self._plan.request.options.cues)
        self._add_bytes(f"{language}.srt", render_srt(cues))
        self._add_word_file(f"{language}.docx", *translated_notes(translation, shown, figures))
        page = page_file(self._slug)
        passages = cards.search_data(shown, page, self._talk.title, figures, translation)
        self._add_file(search_file(self._slug, language), passages)

    def _redact_and_place_slides(self, words: Transcript) -> tuple[PublicTranscript, list[Figure]]:
        """Return the words as published, and the slides."""
        course = self._plan.course
        progress = self._report_slides
        shown = prepare_for_export(words, self._plan.request.options)
        may_show_video = course.quality != "sound"
        figures = build_figures(words, shown, progress, course.shows_slides, may_show_video)
        could_have_slides = words.decks or (may_show_video and has_video(words))
        if course.shows_slides and could_have_slides and not figures:
            self.cautions.append(f"{self._talk.title}: {missing_slides_warning(words)}")
        for number, figure in enumerate(figures, 1):
            if figure.jpeg:
                name = self._add_bytes(f"slide-{number}.jpg", figure.jpeg)
                figures[number - 1] = figure._replace(picture_url=name)
        return shown, figures

    def _choose_picture(
        self, shown: PublicTranscript, media: Media, figures: Sequence[Figure]
    ) -> str:
        """Return the index's picture: the video's still, the first slide, or else a stand-in.

        Each comes from what is published anyway, so none can show what was cut or hidden.
        """
        slide = next((figure.picture_url for figure in figures if figure.picture_url), "")
        picture = media.poster or slide
        return picture or self._add_bytes("svg", cards.stand_in_picture(shown, self._slug))

    def _add_word_file(
        self, ending: str, shown: PublicTranscript, figures: Sequence[Figure]
    ) -> None:
        title = self._talk.title
        has_timestamps = self._plan.request.options.timestamps
        # A Word file holds the time at which it was made, so what goes into it is compared instead.
        signature = signature_of(
            (VERSION, _WORD_LAYOUT, title, shown.language, shown.variant, has_timestamps),
            [
                (part.heading, part.speaker, str(part.start), part.text)
                for part in paragraphs(shown)
            ],
            [
                (int(slide.word), slide.caption, slide.text, digest_bytes(slide.jpeg))
                for slide in figures
                if slide.is_shown
            ],
        )

        def write(target: Path) -> None:
            write_atomically(target, render_docx(shown, title, has_timestamps, figures))
            # python-docx leaves cycles that hold megabytes of XML, unseen by the collector.
            gc.collect(generation=1)

        self._add(talk_file(self._slug, ending), signature, write)

    def _add_player(self, shown: PublicTranscript) -> Media:
        """Add the recording. If it is unreadable, a new talk goes without, and an old one fails."""
        try:
            return self._add_recording(shown)
        except AudioError as error:
            online = self._site.live.files_of(self._slug)
            if any(suffix_of(name) in PLAYABLE_SUFFIXES for name in online):
                raise
            self.left_out.append(f"{explain_error(error)}; its text is published without it")
            return Media()

    def _free_name(self, suffix: str) -> str:
        """Return a name for the recording or its still that no other talk's page uses."""
        name = talk_file(self._slug, suffix)
        live = self._site.live
        others = [talk for talk in self._plan.talks if talk is not self._talk]
        wanted = {talk.media_signature for talk in others if talk.media_signature}
        is_wanted = live.signature(name) in wanted | set(map(still_signature, wanted))
        if is_wanted or any(name in live.files_of(talk.lecture.slug) for talk in others):
            return talk_file(self._slug, f"{self._talk.media_signature[:6]}.{suffix}")
        return name

    def _add_recording(self, shown: PublicTranscript) -> Media:
        signature = self._talk.media_signature
        quality = self._plan.course.quality
        source = shown.recording
        if not (signature and shown.timed):
            return Media()
        name = self._site.name_with(signature)
        picture = self._site.name_with(still_signature(signature))
        if name:
            is_video = bool(picture) or suffix_of(name) == "mp4"
        elif source:
            form = choose_browser_format(source, shown.transcribed_tracks, quality, shown.media)
            name = self._free_name(form.suffix)
            is_video = form.is_video
        else:
            return Media()

        def write_copy(target: Path) -> None:
            assert source
            check_is_unchanged(source, self._talk.lecture.recording)
            progress = partial(self._progress, f"Preparing {source.name}")
            write_for_browsers(
                source, shown.transcribed_tracks, target, progress, quality, shown.media
            )
            if is_video and (warning := other_pictures_warning(source)):
                self.cautions.append(f"{self._talk.title}: {warning}")

        def write_still(target: Path) -> None:
            write_atomically(target, extract_poster(copy))

        copy = self._add(name, signature, write_copy)
        if not is_video:
            return Media(name, seconds=_length(copy))
        picture = picture or self._free_name("jpg")
        still = self._add(picture, still_signature(signature), write_still)
        poster = picture if still.stat().st_size else ""
        return Media(name, is_video=True, poster=poster, seconds=_length(copy))
