"""Translating for a program, with the download and the work shown through its callback."""

from functools import partial

from core.options.values import OptionValues
from core.transcript import model
from pausemark._progress import Progress, report_progress


def translate_as_asked(
    transcript: model.Transcript, values: OptionValues, progress: Progress | None
) -> model.Transcript:
    """Return the transcript with the translations that the options ask for."""
    if not values["translate"]:
        return transcript
    from core.asr.model_manager import fetch_with_notice
    from core.options.for_translation import apply_translations

    def report_download(model_name: str, done: int, total: int) -> None:
        report_progress(progress, f"fetching {model_name}", done, total)

    return apply_translations(
        transcript,
        values,
        download=partial(fetch_with_notice, progress=report_download),
        progress=lambda share: report_progress(progress, "translating", share, 1),
    )
