"""Where each transcript goes."""

import sys
from argparse import Namespace
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

from cli.console import bytes_bar, say
from core.cue_rules import RULE_RANGES, CueRules
from core.errors import InputError
from core.files import check_folder, is_same_file, numbered
from core.formats.kinds import VIDEO_FORMATS
from core.formats.writers import ExportOptions, export, render
from core.publishing.page import missing_recording
from core.subtitles.retiming import retimed
from core.transcript import Transcript


class Output:
    def __init__(self, options: Namespace) -> None:
        """A place that cannot be written is reported now, before any long work."""
        self._options = options
        rules = CueRules(**{name: getattr(options, name) for name in RULE_RANGES})
        self._export = ExportOptions(
            rules, options.timestamps, options.remove_fillers, names=not options.no_names
        )
        taken: set[str] = set()
        self._names = [numbered("stdin" if str(p) == "-" else p.stem, taken) for p in options.files]
        self._printed, self._checked = False, set[Path]()
        if options.folder:
            check_folder(options.folder, create=True)
        elif options.output and not options.output.exists():
            check_folder(options.output.parent)

    def check_video(self, number: int, recording: Path) -> None:
        for path, name in self._targets(number):
            if name in VIDEO_FORMATS:
                self._check_copy(recording, path, name)

    def _check_copy(self, recording: Path, path: Path, kind: str) -> None:
        from core.publishing.video import cautions_for, check_fits

        if path not in self._checked:
            self._checked.add(path)
            check_fits(recording, path, kind)
            for caution in cautions_for(recording, kind):
                say(f"{path}: {caution}")

    def _targets(self, number: int) -> list[tuple[Path, str]]:
        options = self._options
        if options.folder:
            return [
                (options.folder / f"{self._names[number]}.{name}", name) for name in options.formats
            ]
        return [(options.output, options.formats[0])] if options.output else []

    def write(self, number: int, transcript: Transcript) -> None:
        options, source = self._options, self._options.files[number]
        for notice in transcript.notices:
            say(f"{source}: {notice}")
        if options.shift and transcript.words and not transcript.timed:
            raise InputError("these words have no timings to shift")
        transcript = retimed(transcript, transcript.shift + options.shift, transcript.stretch)
        title = options.title if options.title is not None else source.stem.strip("-")
        wanted = replace(self._export, title=title)
        for path, name in self._targets(number):
            if options.folder and any(is_same_file(path, other) for other in options.files):
                raise InputError(
                    f"{path}: this is an input, and was not overwritten; choose another folder"
                )
            if name in VIDEO_FORMATS and transcript.recording and transcript.recording.is_file():
                self._check_copy(transcript.recording, path, name)
            with (
                bytes_bar(path.name)
                if name in VIDEO_FORMATS
                else nullcontext(lambda *_: None) as show
            ):
                export(transcript, path, name, wanted, show)
            if name == "html" and (advice := missing_recording(transcript, path)):
                say(f"{path}: {advice}")
        if not (options.folder or options.output):
            sys.stdout.buffer.write(
                b"\n" * self._printed + render(transcript, options.formats[0], wanted)
            )
            sys.stdout.buffer.flush()
            self._printed = True
