"""Exporting talks: what is asked first, and then the writing, which is a task in the background.

`Exports` is the way in. It puts its questions through `ExportPrompts`, which the window answers
with dialogs. The first of them shows an `ExportOffer`, and gives back `ExportChoices`.

The files have the words as they were when the writing began, and the user goes on working. Only a
new cut or mute cannot wait for the next export: that talk's files are then written again.
"""

import os
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple, Protocol

from audio.errors import AudioError
from core.base.errors import InputError, explain_error
from core.base.file_types import VIDEO_FORMATS, extension
from core.base.files import check_folder
from core.base.text_files import clean_to_one_line
from core.course.words import wording_digest
from core.exporters.missing_slides import with_slides_warning
from core.exporters.translated import languages_in_file
from core.exporters.warnings import (
    muted_title_warnings,
    warnings_after_export,
    warnings_before_export,
)
from core.exporters.writers import ExportOptions, export
from core.redaction.offers import Suggestion, deleted_speech
from core.redaction.redactions import removes_more
from core.session.events import Event, Subscriptions
from core.session.export_offer import ExportChoices, ExportFile, ExportOffer
from core.session.session import Session
from core.session.talk import Talk
from core.session.tasks import StepProgress, TaskSpec, Work
from core.transcript.model import Transcript
from core.transcript.prose import format_list
from core.translation.progress import translation_warnings

SuggestedCuts = Mapping[Talk, Sequence[Suggestion]]
_MAX_NAMES_IN_QUESTION = 4


class ExportPrompts(Protocol):
    """The questions of an export. Each waits for the user's answer; None stands for Cancel."""

    def ask(self, question: str, *answers: str) -> str | None:
        """Return the one of the answers that the user chose."""

    def ask_choices(self, offer: ExportOffer) -> ExportChoices | None:
        """Return the formats, the options and the place that the user chose."""

    def ask_about_deleted_speech(self, audible: SuggestedCuts) -> SuggestedCuts | None:
        """Return which of these stretches are to be cut."""


@dataclass
class ExportReport:
    """What an export did. Each cause and each warning is a phrase for the user."""

    folder: Path
    written: list[Path] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    is_cancelled: bool = False


class Exports:
    """The commands Export and Export All."""

    def __init__(self, session: Session, prompts: ExportPrompts) -> None:
        self.ended = Event[ExportReport]()  # not for one that was cancelled at a question
        self._session = session
        self._prompts = prompts

    def export_talk(self, talk: Talk) -> None:
        """Export one talk. The title that the user gives becomes the talk's."""
        self._export([talk], is_for_all=False)

    def export_all(self, talks: Sequence[Talk]) -> None:
        """Export each talk that is ready."""
        self._export(talks, is_for_all=True)

    def _export(self, talks: Sequence[Talk], is_for_all: bool) -> None:
        offer = ExportOffer(talks, is_for_all)
        choices = self._prompts.ask_choices(offer)
        if not choices:
            return
        offer.accept(choices)
        report = ExportReport(offer.folder_of(choices))
        if is_for_all:
            report.left_out += [
                f"{talk.title}: {talk.why_not_ready}" for talk in talks if talk.why_not_ready
            ]
        else:
            talks[0].rename(clean_to_one_line(choices.title) or talks[0].title)
        files = offer.name_files(choices)
        if (
            self._settle_existing_files(files, report)
            and self._settle_deleted_speech([file.talk for file in files.values()])
            and self._settle_video_losses(files)
        ):
            _ExportTask(self._session, files, report, self.ended.emit)

    def _settle_existing_files(self, files: dict[Path, ExportFile], report: ExportReport) -> bool:
        """Take out the existing files that are not to be replaced. Return False for Cancel."""
        existing = [path for path in files if os.path.exists(path)]
        if not existing:
            return True
        names = [f"“{path.name}”" for path in existing]
        if len(names) > _MAX_NAMES_IN_QUESTION:
            names[1:] = [f"{len(names) - 1} more of the files"]
        verb = "is" if len(existing) == 1 else "are"
        question = f"{format_list(names)} {verb} in this folder already"
        answers = ["Replace"]
        if len(existing) < len(files):
            answers.append("Skip Those" if len(existing) > 1 else "Skip It")
        answer = self._prompts.ask(question, *answers)
        if answer and answer != "Replace":
            for path in existing:
                report.left_out.append(f"{path.name}: it is there already, and was skipped")
                del files[path]
        return bool(answer)

    def _settle_deleted_speech(self, talks: Collection[Talk]) -> bool:
        """Offer to cut speech whose words were only deleted. Return False for Cancel."""
        audible = {talk: deleted_speech(talk.transcript) for talk in dict.fromkeys(talks)}
        if not any(audible.values()):
            return True
        accepted = self._prompts.ask_about_deleted_speech(audible)
        if accepted is None:
            return False
        self._session.cut_suggested(accepted)
        return True

    def _settle_video_losses(self, files: Mapping[Path, ExportFile]) -> bool:
        """Tell what the videos will lack of their recordings. Return False for Cancel."""
        losses: dict[Path, list[str]] = {}
        for path, (talk, options) in files.items():
            transcript = talk.transcript
            is_remade = bool(transcript.edits) or options.burns_subtitles
            try:
                losses[path] = warnings_before_export(
                    transcript.recording, extension(path), is_remade
                )
            except (InputError, AudioError):
                losses[path] = []  # writing it fails in the same way, which the report tells
        cautions = _group_by_warning(losses)
        return not cautions or bool(self._prompts.ask("; ".join(cautions), "Go On"))


class _Outcome(NamedTuple):
    """What came of one file of an export."""

    transcript: Transcript  # that it was to hold
    written: Sequence[Path] = ()  # the file, with any that goes beside it
    warnings: Sequence[str] = ()
    failure: str = ""


class _ExportTask:
    """Writes an export's files in the background. One that fails stops no other."""

    def __init__(
        self,
        session: Session,
        files: Mapping[Path, ExportFile],
        report: ExportReport,
        ended: Callable[[ExportReport], object],
    ) -> None:
        self._tasks = session.tasks
        self._files = files
        self._report = report
        self._ended = ended
        self._talks = list(dict.fromkeys(file.talk for file in files.values()))
        self._snapshots: dict[Talk, Transcript] = {}  # that are being written
        self._outcomes: dict[Path, _Outcome] = {}  # only the work touches it while that runs
        self._subscriptions = Subscriptions()
        self._subscriptions.add(session.talks.talk_changed, self._restart_if_cut)
        is_one_talk = len(self._talks) == 1
        subject = f"“{self._talks[0].title}”" if is_one_talk else f"{len(self._talks)} talks"
        self._task = session.tasks.start(
            TaskSpec(
                title=f"Exporting {subject}",
                prepare=self._prepare,
                done=lambda _: self._end(),
                failed=self._fail,
                cancelled=partial(self._end, is_cancelled=True),
                resources={os.path.realpath(path).casefold() for path in files},
            )
        )

    def _prepare(self) -> Work[None]:
        self._snapshots = {talk: talk.document.snapshot() for talk in self._talks}
        quick_first = sorted(self._files.items(), key=lambda item: _is_slow(item[0]))
        files = [
            (path, self._snapshots[talk], replace(options, title=talk.title))
            for path, (talk, options) in quick_first
            if path not in self._outcomes or self._is_cut_since(path)
        ]

        def write_files(progress: StepProgress) -> None:
            check_folder(self._report.folder, create=True)
            for number, (path, transcript, options) in enumerate(files, 1):
                step = f"{number} of {len(files)}: {path.name}" if len(files) > 1 else path.name
                progress(step, 0, 0)
                self._outcomes[path] = _write(transcript, path, options, partial(progress, step))

        return write_files

    def _restart_if_cut(self, talk: Talk) -> None:
        if talk in self._snapshots and removes_more(self._snapshots[talk], talk.transcript):
            self._tasks.restart(self._task)

    def _is_cut_since(self, path: Path) -> bool:
        return removes_more(self._outcomes[path].transcript, self._files[path].talk.transcript)

    def _fail(self, error: BaseException) -> None:
        self._report.left_out.insert(0, explain_error(error))
        self._end()

    def _end(self, is_cancelled: bool = False) -> None:
        self._subscriptions.end()
        report = self._report
        report.is_cancelled = is_cancelled
        warnings = {}
        for path, outcome in self._outcomes.items():
            report.written += outcome.written
            if outcome.failure:
                report.left_out.append(outcome.failure)
            else:
                warnings[path] = [*self._warn_of_later_edits(path), *outcome.warnings]
        report.warnings = _group_by_warning(warnings)
        self._ended(report)

    def _warn_of_later_edits(self, path: Path) -> list[str]:
        written = self._outcomes[path].transcript
        present = self._files[path].talk.transcript
        if self._is_cut_since(path):
            return ["what you have since cut or muted is still in it, so export again"]
        if written.words is present.words and written.edits == present.edits:
            return []
        if wording_digest(written) == wording_digest(present):
            return []
        return ["the changes that you made meanwhile are not in it"]


def _is_slow(path: Path) -> bool:
    """Tell whether writing this file may take a copy of the recording."""
    return extension(path) in ("html", *VIDEO_FORMATS)


def _write(
    transcript: Transcript, path: Path, options: ExportOptions, progress: Callable[[int, int], None]
) -> _Outcome:
    """Write a file in the format that its ending names."""
    format_name = extension(path)
    warnings: list[str] = []
    options = with_slides_warning(options, warnings.append)
    try:
        written = export(transcript, path, format_name, options, progress)
    except (InputError, AudioError) as error:
        return _Outcome(transcript, failure=explain_error(error, path))
    warnings += [
        *translation_warnings(transcript, languages_in_file(format_name, options)),
        *muted_title_warnings(transcript, options.title, format_name),
        *warnings_after_export(transcript, path, format_name, options.original_times),
    ]
    return _Outcome(transcript, written, warnings)


def _group_by_warning(warnings_by_path: Mapping[Path, Sequence[str]]) -> list[str]:
    """Return each warning once, after the names of its files unless it is about them all."""
    names_by_warning: dict[str, list[str]] = {}
    for path, warnings in warnings_by_path.items():
        for warning in warnings:
            names_by_warning.setdefault(warning, []).append(path.name)
    return [
        warning if len(names) == len(warnings_by_path) else f"{format_list(names)}: {warning}"
        for warning, names in names_by_warning.items()
    ]
