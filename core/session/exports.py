"""Exporting talks: which formats and options can be chosen, what is asked first, and the writing.

`Exports` is the way in. It puts its questions through `ExportPrompts`, which the window answers
with dialogs. The first of them shows an `ExportOffer`, and gives back `ExportChoices`.
"""

import os
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Protocol

from audio.errors import AudioError
from core.base.errors import InputError, explain_error
from core.base.file_markers import SUBTITLED_ENDING
from core.base.file_types import VIDEO_FORMATS, extension
from core.base.files import make_safe_name, take_unique_name
from core.base.text_files import clean_text
from core.exporters.html.recording import playable_for
from core.exporters.warnings import warnings_after_export, warnings_before_export
from core.exporters.writers import ExportOptions, export
from core.redaction.offers import Suggestion, deleted_speech
from core.session.background import ByteProgress
from core.session.export_offer import ExportChoices, ExportOffer
from core.session.talk import Talk
from core.settings.store import get_settings, remember
from core.transcript.prose import format_count

SuggestedCuts = Mapping[Talk, Sequence[Suggestion]]


class ExportPrompts(Protocol):
    """The questions of an export. Each waits for the user's answer; None stands for Cancel."""

    def ask(self, question: str, *answers: str) -> str | None:
        """Return the one of the answers that the user chose."""

    def ask_choices(self, offer: ExportOffer) -> ExportChoices | None:
        """Return the formats and options that the user chose."""

    def ask_path(self, talk: Talk, format_name: str) -> Path | None:
        """Return the file to write. Its ending may be that of another format."""

    def ask_folder(self, first_talk: Talk, last_folder: Path | None) -> Path | None:
        """Return the folder for Export All."""

    def ask_about_deleted_speech(self, audible: SuggestedCuts) -> SuggestedCuts | None:
        """Return which of these stretches are to be cut."""

    def run_with_progress(self, title: str, task: Callable[[ByteProgress], object]) -> bool:
        """Run a slow task, and return False if the user cancelled it. Its errors are raised."""


@dataclass
class ExportReport:
    """What an export did. Each cause and each warning is a phrase for the user."""

    destination: Path  # the file, or the folder of Export All
    written: list[Path] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


class Exports:
    """The commands Export and Export All. Each returns None if the user cancels it."""

    def __init__(self, prompts: ExportPrompts, cut: Callable[[SuggestedCuts], None]) -> None:
        self._prompts = prompts
        self._cut = cut

    def export_talk(self, talk: Talk) -> ExportReport | None:
        """Export one talk in one format. The title that the user gives becomes the talk's."""
        offer = ExportOffer([talk], is_for_all=False)
        choices = self._prompts.ask_choices(offer)
        if not choices:
            return None
        options = offer.accept(choices)
        talk.rename(" ".join(clean_text(options.title).split()) or talk.title)
        path = self._prompts.ask_path(talk, choices.formats[0])
        if not (path and self._settle_deleted_speech([talk])):
            return None
        report = ExportReport(path)
        try:
            if not self._write(talk, path, options):
                return None
        except (InputError, AudioError) as error:
            report.left_out.append(explain_error(error, path))
            return report
        report.written.append(path)
        report.warnings += _warnings_for(talk, path, options)
        return report

    def export_all(self, talks: Sequence[Talk]) -> ExportReport | None:
        """Export each talk that is ready, in each chosen format, into one folder."""
        offer = ExportOffer(talks, is_for_all=True)
        choices = self._prompts.ask_choices(offer)
        if not choices:
            return None
        options = offer.accept(choices)
        last_folder = get_settings().export_folder
        folder = self._prompts.ask_folder(
            talks[0], Path(last_folder) if os.path.isdir(last_folder) else None
        )
        if not folder:
            return None
        remember(export_folder=str(folder))
        report = ExportReport(folder)
        report.left_out += [
            f"{talk.title}: {talk.why_not_ready}" for talk in talks if talk.why_not_ready
        ]
        talks_by_path = _name_files(talks, choices.formats, folder)
        skipped = self._ask_what_to_skip(talks_by_path)
        if skipped is None:
            return None
        for path in skipped:
            report.left_out.append(f"{path.name}: it is there already, and was skipped")
            del talks_by_path[path]
        if not self._settle_deleted_speech(talks_by_path.values()):
            return None
        self._write_all(talks_by_path, options, report)
        return report

    def _ask_what_to_skip(self, paths: Collection[Path]) -> list[Path] | None:
        """Return the existing files that are not to be replaced, or None for Cancel."""
        existing = [path for path in paths if path.exists()]
        if not existing:
            return []
        question = (
            f"This folder already has {format_count(len(existing), 'file')} to be "
            f"written, such as “{existing[0].name}”."
        )
        answer = self._prompts.ask(question, "Replace", "Skip Those")
        if not answer:
            return None
        return existing if answer == "Skip Those" else []

    def _settle_deleted_speech(self, talks: Collection[Talk]) -> bool:
        """Offer to cut speech whose words were only deleted. Return False for Cancel."""
        audible = {talk: deleted_speech(talk.transcript) for talk in dict.fromkeys(talks)}
        if not any(audible.values()):
            return True
        accepted = self._prompts.ask_about_deleted_speech(audible)
        if accepted is None:
            return False
        self._cut(accepted)
        return True

    def _write_all(
        self, talks_by_path: Mapping[Path, Talk], options: ExportOptions, report: ExportReport
    ) -> None:
        """Write the files in order. One that fails stops no other; Cancel stops all the rest."""
        is_cancelled = False
        for path, talk in talks_by_path.items():
            try:
                is_cancelled = is_cancelled or not self._write(talk, path, options)
            except (InputError, AudioError) as error:
                report.left_out.append(explain_error(error, path))
                continue
            if is_cancelled:
                report.left_out.append(f"{path.name}: the export was cancelled")
                continue
            report.written.append(path)
            warnings = _warnings_for(talk, path, options)
            report.warnings += [f"{path.name}: {warning}" for warning in warnings]

    def _write(self, talk: Talk, path: Path, options: ExportOptions) -> bool:
        """Write a file in the format that its ending names. Return False if that was cancelled."""
        format_name = extension(path)
        is_encoded_anew = bool(talk.transcript.edits) or options.burns_subtitles
        cautions = warnings_before_export(talk.transcript.recording, format_name, is_encoded_anew)
        if cautions and not self._prompts.ask("; ".join(cautions), "Go On"):
            return False
        options = replace(options, title=options.title or talk.title)
        write_file = partial(export, talk.document.snapshot(), path, format_name, options)
        if _is_slow(talk, path, options):
            return self._prompts.run_with_progress(f"Writing “{path.name}”", write_file)
        write_file()
        return True


def _name_files(talks: Sequence[Talk], formats: Sequence[str], folder: Path) -> dict[Path, Talk]:
    """Return the files of the talks that are ready. Talks with the same title are numbered."""
    used_stems: set[str] = set()
    talks_by_path = {}
    for talk in talks:
        stem = take_unique_name(make_safe_name(talk.title), used_stems)
        if talk.why_not_ready:
            continue
        for format_name in formats:
            marker = SUBTITLED_ENDING if format_name in VIDEO_FORMATS else ""
            talks_by_path[folder / f"{stem}{marker}.{format_name}"] = talk
    return talks_by_path


def _is_slow(talk: Talk, path: Path, options: ExportOptions) -> bool:
    """Return whether the export draws slides, or has to make a copy of the recording."""
    if extension(path) in VIDEO_FORMATS or options.figures:
        return True
    playable = playable_for(talk.transcript, path) if extension(path) == "html" else None
    return bool(playable and not playable.is_there)


def _warnings_for(talk: Talk, path: Path, options: ExportOptions) -> list[str]:
    return warnings_after_export(talk.transcript, path, extension(path), options.original_times)
