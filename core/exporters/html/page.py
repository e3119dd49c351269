"""A talk's web page: one file, which loads nothing but the recording beside it."""

import os
from collections.abc import Mapping, Sequence
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from core.exporters.html.frame import (
    MAX_PAGE_BYTES,
    SEARCH_IS_INCOMPLETE,
    as_data,
    as_data_address,
    as_data_file,
    as_markup_file,
    fill_in_wording,
    html_page,
)
from core.exporters.html.recording import playable_for
from core.exporters.html.text import chapter_menu, section_blocks
from core.exporters.html.translations import cue_rows, language_menu, translation_data
from core.exporters.notes import Figure, Section, split_into_sections
from core.exporters.wording import wording_for
from core.redaction.cues import published_cues
from core.redaction.public import PublicTranscript, public_transcript
from core.subtitles.rules import Cue, CueRules
from core.transcript import prose
from core.transcript.model import Transcript
from core.translation.labels import native_name
from core.translation.public import PublicTranslation

# Without autocomplete="off", a browser would refill the controls after Back, unknown to the script.
_SEARCH = """<form id="search" role="search"{lang} hidden>
<input type="search" aria-label="{search}" placeholder="{search}" dir="auto" autocomplete="off">
<output aria-live="polite"></output>
<button type="button" aria-label="{previous_match}">↑</button>
<button aria-label="{next_match}">↓</button>
</form>"""
_CONTROLS = """<div id="controls"{lang} hidden>
<label>{speed} <select id="speed" autocomplete="off"><option value="0.75">0.75×
<option value="1" selected>1×<option value="1.25">1.25×<option value="1.5">1.5×
<option value="1.75">1.75×<option value="2">2×</select></label>
<label><input id="captions" type="checkbox" autocomplete="off" checked> {captions}</label>
<a id="moment" href="#t=0"></a></div>"""
_PLAYER_MESSAGES = """<p id="missing" class="notice" role="alert"{lang} hidden>{failed}</p>
<p id="said" role="status"{lang}></p><p id="keys"{lang} hidden>{keys}</p>
<button id="follow" type="button"{lang} hidden>{follow}</button>"""
# A long page's data file replaces this with the rest of the text. If it cannot, this stays.
_IN_PLACE_OF_THE_REST = '<p id="rest" class="notice"{lang}>{rest}</p>'
_ROOM_FOR_HEADER = 12_000  # bytes; its links and description may change without the rest


class Media(NamedTuple):
    """This is what a page plays."""

    link: str = ""  # to the recording, if there is one
    is_video: bool = False
    poster: str = ""  # the address of a picture
    seconds: float = 0.0


class PlaceInSite(NamedTuple):
    """This says which talk of which course a page shows. Browsers keep its progress under that."""

    course_id: str = ""
    slug: str = ""
    data_file: str = ""  # the address of a file that may take what a long page has no room for
    translation_files: Mapping[str, str] = {}  # by language, the address of its data


_STANDING_ALONE = PlaceInSite()


def recording_link(recording: Path, page: Path | None) -> str:
    """Return its path below the page's folder, or else its name: a page shows no other folders."""
    parts: Sequence[str] = (recording.name,)
    if page and recording.is_relative_to(page.absolute().parent):
        parts = recording.relative_to(page.absolute().parent).parts
    return "/".join(quote(os.fsencode(part), safe="") for part in parts)


def missing_recording_warning(transcript: Transcript, page: Path) -> str:
    """Return what the lecturer must do so that the page can play, or "" if it can."""
    recording = transcript.recording
    if not recording:
        return ""
    if transcript.edits and not recording.is_file():
        return f"the recording is no longer at {recording}, so the page has no player"
    gets_own_copy = bool(transcript.edits)
    if gets_own_copy or not transcript.timed or recording.is_relative_to(page.absolute().parent):
        return ""
    playable = playable_for(transcript, page)
    if (playable and playable.is_there) or page.with_name(recording.name).exists():
        return ""
    return f"put {recording.name} beside the page, for its player"


def _player(media: Media, language: str) -> str:
    label = fill_in_wording('aria-label="{player}"', language)
    attributes = f'id="player" {label} controls playsinline preload="metadata"'
    if not media.is_video:
        caption_line = '<p id="caption" dir="auto" hidden></p>'
        return f'<audio {attributes} src="{media.link}"></audio>\n{caption_line}'
    poster = f' poster="{media.poster}"' if media.poster else ""
    return f'<video {attributes}{poster} src="{media.link}"></video>'


def _pinned_bar(media: Media, chapters: str, languages: str, language: str) -> str:
    controls = fill_in_wording(_CONTROLS, language) if media.link else ""
    search = fill_in_wording(_SEARCH, language)
    messages = SEARCH_IS_INCOMPLETE + _PLAYER_MESSAGES if media.link else SEARCH_IS_INCOMPLETE
    return (
        f"<aside>{_player(media, language) if media.link else ''}\n"
        f'<div class="tools">{chapters}{controls}{languages}{search}</div>\n'
        f"{fill_in_wording(messages, language)}</aside>"
    )


def _place_translations(
    translations: Sequence[PublicTranslation],
    transcript: PublicTranscript,
    sections: Sequence[Section],
    rules: CueRules | None,
    place: PlaceInSite,
) -> tuple[str, dict[str, bytes]]:
    """Return the translations' data: as an element of the page or, in a site, as files."""
    if not translations:
        return "", {}
    sentences = [
        sentence
        for section in sections
        for paragraph in section.paragraphs
        for sentence in prose.sentence_spans(transcript.words, paragraph.span)
    ]
    data = {
        translation.language: translation_data(translation, transcript, sentences, rules)
        for translation in translations
    }
    if not place.translation_files:
        return as_data("translations", [*data.values()]), {}
    return "", {
        address: as_data_file("translations", [data[language]])
        for language, address in place.translation_files.items()
    }


def lecture_page(
    transcript: PublicTranscript,
    title: str,
    media: Media,
    cues: Sequence[Cue],
    figures: Sequence[Figure] = (),
    place: PlaceInSite = _STANDING_ALONE,
    translations: Sequence[PublicTranslation] = (),
    rules: CueRules = CueRules(),
) -> tuple[bytes, dict[str, bytes]]:
    """Return the page, and its data files by their addresses. Only in a site does it have any.

    The header has only the title. `header.with_surroundings` adds what a course gives it.
    """
    language = transcript.variant or transcript.language
    laid_out = split_into_sections(transcript, figures)
    blocks = [block for section in laid_out for block in section_blocks(transcript, section)]
    captions = cue_rows(cues) if media.link else []
    labels = [(translation.language, translation.label) for translation in translations]
    languages = language_menu(language, native_name(transcript.language), labels) if labels else ""
    pinned_bar = _pinned_bar(media, chapter_menu(laid_out, language), languages, language)
    inline_translations, files = _place_translations(
        translations, transcript, laid_out, rules if media.link else None, place
    )
    talk = {"course": place.course_id, "slug": place.slug, "seconds": media.seconds}
    traits = {
        "has-player": bool(media.link),
        "has-languages": bool(translations),
        "has-video": bool(media.link) and media.is_video,
        "has-slides": any(figure.is_shown for figure in figures),
    }

    def write_page(text: Sequence[str], has_data_file: bool) -> bytes:
        inline_cues = "" if has_data_file else as_data("cues", captions)
        inline_data = as_data("talk", talk), inline_cues, inline_translations
        return html_page(
            kind="lecture",
            title=title or wording_for(language)["transcript"],
            language=language,
            body=(pinned_bar, "<main>", *text, "</main>", *inline_data),
            classes=[name for name, applies in traits.items() if applies],
            data_files=[place.data_file, *files] if has_data_file else [*files],
        )

    room = MAX_PAGE_BYTES - _ROOM_FOR_HEADER
    whole_page = write_page(blocks, has_data_file=False)
    if len(whole_page) <= room or not place.data_file:
        return whole_page, files

    notice = fill_in_wording(_IN_PLACE_OF_THE_REST, language)
    room -= len(write_page([notice], has_data_file=True))
    sizes_so_far = accumulate(len(block.encode(errors="replace")) + 1 for block in blocks)
    fitting = sum(size <= room for size in sizes_so_far)
    data = as_data_file("cues", captions)
    if fitting < len(blocks):
        data = as_markup_file("rest", "\n".join(blocks[fitting:])) + data
        blocks = [*blocks[:fitting], notice]
    return write_page(blocks, has_data_file=True), {place.data_file: data, **files}


def to_page(
    transcript: Transcript,
    title: str,
    page: Path | None,
    is_video: bool,
    rules: CueRules = CueRules(),
    figures: Sequence[Figure] = (),
    poster: bytes = b"",
    translations: Sequence[PublicTranslation] = (),
) -> bytes:
    """Return a page that stands alone, and will be saved at `page`."""
    public = public_transcript(transcript)
    # A page must not lead to a recording that still has what was removed.
    recording = public.recording if public.timed and not public.media else None
    media = Media(
        link=recording_link(recording, page) if recording else "",
        is_video=is_video,
        poster=as_data_address(poster) if poster else "",
    )
    cues = published_cues(public, rules) if recording else []
    html, _ = lecture_page(
        public, title, media, cues, figures, _STANDING_ALONE, translations, rules
    )
    return html
