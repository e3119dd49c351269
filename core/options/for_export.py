"""What the options say about writing a transcript out."""

from dataclasses import replace

from core.exporters.writers import ExportOptions
from core.options.values import OptionValues, build_cue_rules


def build_text_options(values: OptionValues) -> ExportOptions:
    """Return how the words and subtitles are written. This much also holds for a whole site."""
    return ExportOptions(
        cues=build_cue_rules(values),
        timestamps=values["timestamps"],
        verbatim=values["verbatim"],
        remove_fillers=values["remove_fillers"],
        names=not values["no_names"],
    )


def build_export_options(values: OptionValues, default_title: str) -> ExportOptions:
    """Return how one talk is exported."""
    options = replace(
        build_text_options(values),
        title=default_title if values["title"] is None else values["title"],
        paragraphs=values["paragraphs"],
        original_times=values["original_times"],
        burns_subtitles=values["burn_subtitles"],
        translations=tuple(dict.fromkeys(values["translate"])),
        bilingual=values["bilingual"],
    )
    if not values["show_slides"]:
        return options
    from core.exporters.figures import build_figures

    return replace(options, figures=build_figures)
