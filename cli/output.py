"""Where each transcript goes."""

import sys
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

import pausemark
from cli.console import say
from cli.jobs import Bars
from cli.options.to_core import export_options_of
from core.base.errors import InputError
from core.base.file_types import VIDEO_FORMATS, decks_among
from core.base.files import check_folder, is_same_file, numbered
from core.exporters.warnings import removed_words_in_json, which_times
from core.exporters.writers import render
from core.redaction.offers import deleted_speech, still_audible
from core.subtitles.retiming import retimed
from core.subtitles.rules import RULE_RANGES
from core.transcript.model import Transcript
from pausemark._options import figures_if, removal_of, with_slides_and_chapters


class Output:
    def __init__(self, options: Namespace) -> None:
        """A place that cannot be written is reported now, before any long work."""
        self._options = options
        self._export = export_options_of(options)
        taken: set[str] = set()
        self._names = [numbered("stdin" if str(p) == "-" else p.stem, taken) for p in options.files]
        self._printed, self._checked = False, dict[Path, list[str]]()
        if options.folder:
            check_folder(options.folder, create=True)
        elif options.output and not options.output.exists():
            check_folder(options.output.parent)

    def check_video(self, number: int, recording: Path) -> None:
        for path, name in self._targets(number):
            if name in VIDEO_FORMATS:
                self._check_copy(
                    recording,
                    path,
                    name,
                    bool(self._options.cut or self._options.mute or self._options.hide_picture),
                )

    def _check_copy(self, recording: Path, path: Path, kind: str, has_edits: bool) -> None:
        from core.exporters.video import cautions_for, check_fits

        if path not in self._checked:
            check_fits(recording, path, kind)
            self._checked[path] = cautions_for(
                recording, kind, has_edits or self._options.burn_subtitles
            )
            for caution in self._checked[path]:
                say(f"{path}: {caution}")

    def _targets(self, number: int) -> list[tuple[Path, str]]:
        options = self._options
        if options.folder:
            return [
                (options.folder / f"{self._names[number]}.{name}", name) for name in options.formats
            ]
        return [(options.output, options.formats[0])] if options.output else []

    def _export_to(self, words: Transcript, path: Path, kind: str, title: str) -> tuple[str, ...]:
        names = (
            "timestamps",
            "remove_fillers",
            "no_names",
            "original_times",
            "burn_subtitles",
            "show_slides",
            *RULE_RANGES,
        )
        with Bars() as bars:
            return pausemark.export(
                pausemark.Transcript(words),
                path,
                format=kind,
                title=title,
                progress=lambda _, share: bars(path.name, share, 1),
                **{name: getattr(self._options, name) for name in names},
            )

    def write(self, number: int, transcript: Transcript) -> None:
        options, source = self._options, self._options.files[number]
        for notice in transcript.notices:
            say(f"{source}: {notice}")
        if options.shift and transcript.words and not transcript.timed:
            raise InputError("these words have no timings to shift")
        transcript = retimed(transcript, transcript.shift + options.shift, transcript.stretch)
        transcript = removal_of(options.cut, options.mute, options.hide_picture)(transcript)
        decks = decks_among(options.slides)
        transcript = with_slides_and_chapters(transcript, decks, options.chapters)
        title = (
            transcript.title or source.stem.strip("-") if options.title is None else options.title
        )
        wanted = replace(
            self._export,
            title=title,
            original_times=options.original_times,
            figures=figures_if(options.show_slides),
        )
        for path, name in self._targets(number):
            if options.folder and any(is_same_file(path, other) for other in options.files):
                raise InputError(
                    f"{path}: this is an input, and was not overwritten; choose another folder"
                )
            if name in VIDEO_FORMATS and transcript.recording and transcript.recording.is_file():
                self._check_copy(transcript.recording, path, name, bool(transcript.edits))
            for warning in self._export_to(transcript, path, name, title):
                if warning not in self._checked.get(path, ()):
                    say(f"{path}: {warning}")
        if not (options.folder or options.output):
            kind = options.formats[0]
            audible = (
                "" if kind in ("json", "pausemark") else still_audible(deleted_speech(transcript))
            )
            timing = which_times(transcript, kind, options.original_times)
            for warning in filter(None, (audible, timing, removed_words_in_json(transcript, kind))):
                say(f"{source}: {warning}")
            sys.stdout.buffer.write(
                (b"\n" if self._printed else b"") + render(transcript, options.formats[0], wanted)
            )
            sys.stdout.buffer.flush()
            self._printed = True
