"""What a page has of its translations: the menu of languages, and the data behind it."""

from collections.abc import Iterable, Sequence
from html import escape

from core.exporters.html.frame import fill_in_wording
from core.redaction.public import PublicTranscript
from core.subtitles.rules import Cue, CueRules
from core.translation.cues import translated_cues
from core.translation.labels import native_name
from core.translation.public import PublicTranslation

_MENU_OPENING = """<div id="languages" hidden>
<select aria-label="{choose_language}" autocomplete="off">"""


def language_menu(
    page_language: str, original_name: str, translations: Iterable[tuple[str, str]]
) -> str:
    """Return the menu, or "" if there is no choice. A translation is its code and its label."""
    options = "".join(
        f'<option value="{escape(code)}" lang="{escape(code)}" data-label="{escape(label)}">'
        f"{escape(native_name(code))}"
        for code, label in translations
    )
    if not options:
        return ""
    opening = fill_in_wording(_MENU_OPENING, page_language)
    original = f'<option value="">{escape(original_name)}'
    return f'{opening}{original}{options}</select><small role="status"></small></div>'


def cue_rows(cues: Iterable[Cue]) -> list[tuple[int, int, str]]:
    return [(cue.start_ms, cue.end_ms, "\n".join(cue.lines)) for cue in cues]


def translation_data(
    translation: PublicTranslation,
    shown: PublicTranscript,
    sentences: Sequence[range],
    rules: CueRules | None,
) -> dict[str, object]:
    """Return a text for each of the page's sentences and, given their rules, the captions."""
    return {
        "language": translation.language,
        "sentences": translation.sentence_texts(shown, sentences),
        "cues": cue_rows(translated_cues(translation, rules)) if rules else [],
    }
