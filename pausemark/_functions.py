"""The four functions. What is heavy is imported once it is needed."""

import os
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO, TYPE_CHECKING, Literal, Unpack

from core.base.errors import InputError
from core.base.file_types import EXPORT_FORMATS, TRANSCRIPT_SUFFIXES, extension
from core.subtitles.retiming import MAX_SHIFT_S, retimed
from core.transcript.model import Tuning
from pausemark._errors import check_within, explained, guarded
from pausemark._options import (
    CueOptions,
    PathLike,
    SentenceOptions,
    Spans,
    figures_if,
    removal_of,
    rules_of,
    voting_of,
    with_slides_and_chapters,
)
from pausemark._transcript import Transcript

if TYPE_CHECKING:
    from core.asr import job as messages
    from core.asr.job import Job
    from core.pipeline.transcribing import Done, Options, Source
    from core.transcript import model as inner

Progress = Callable[[str, float], object]  # what is being done, and its share that is, from 0 to 1
_MAX_SPEAKERS = 30  # as the command allows
_MAX_TRACK = 99  # likewise


class _Host:
    def __init__(self, progress: Progress | None) -> None:
        self._report = guarded(progress)

    def fetch_for(self, job: "Job") -> None:
        from core.asr.model_manager import fetch_for

        fetch_for(job, lambda model, *amounts: self._report(f"fetching {model}", *amounts))

    def progress(self, _: "Job", event: "messages.Progress | None") -> None:
        self._report("transcribing", *((event.seconds, event.duration) if event else (1, 1)))


def _recognised(
    source: "Source",
    options: "Options",
    progress: Progress | None,
    finish: "Callable[[Done], Transcript]",
) -> Transcript:
    from core.pipeline import transcribing

    results: list[Transcript] = []

    def keep(done: "Done") -> bool:
        results.append(finish(done))
        return True

    with closing(transcribing.transcribe([source], options, _Host(progress), keep)) as failures:
        if failure := next(failures, None):
            raise InputError(failure.message)
    return results[0]


def transcribe(
    path: PathLike,
    *,
    model: PathLike | None = None,
    quick: bool = False,
    unhurried: bool = False,
    speakers: int | Literal["auto"] | None = None,
    track: int | None = None,
    progress: Progress | None = None,
    cut: Spans | None = None,
    mute: Spans | None = None,
    hide_picture: Spans | None = None,
    best: bool = False,
    chapters: bool = False,
    **options: Unpack[SentenceOptions],
) -> Transcript:
    """Recognise and punctuate a recording. The first call fetches the speech models."""
    with explained(path):
        from core.asr.plan import preset_for
        from core.pipeline.transcribing import Options, Source, voted

        count = 0 if speakers == "auto" else speakers
        check_within("speakers", 1 if speakers in (None, "auto") else count, 1, _MAX_SPEAKERS)
        check_within("track", 1 if track is None else track, 1, _MAX_TRACK)
        removed = removal_of(cut, mute, hide_picture)
        voting, name = voting_of(options), None if model is None else os.fspath(model)
        if best and (quick or name):
            raise InputError("best cannot go together with quick or model")
        chosen = Options(
            voting.tag,
            name,
            preset_for(quick, unhurried, best),
            track,
            count,
            Tuning(**voting.tuning_changes),
            voting.glossary,
            voting.pack,
        )

        def finished(done: "Done") -> Transcript:
            words = with_slides_and_chapters(removed(voted(done, chosen)), voting.decks, chapters)
            return Transcript(words, Path(path).stem)

        return _recognised(Source(_path_of("path", path), voting.terms), chosen, progress, finished)


def _is_path(source: PathLike) -> bool:
    """A mistyped name must not be punctuated as if it were the text."""
    if not isinstance(source, str):
        return True
    with suppress(OSError, ValueError):
        is_named = extension(Path(source)) in TRANSCRIPT_SUFFIXES and len(source.split()) == 1
        return is_named or ("\n" not in source and Path(source).is_file())
    return False


def _content_of(source: object) -> tuple[bytes | str, str]:
    """Of bytes or an open file, with its title."""
    from core.base.text_files import MAX_MEGABYTES

    if isinstance(source, bytes | bytearray | memoryview):
        return bytes(source), ""
    if not callable(read := getattr(source, "read", None)):
        raise InputError(
            "punctuate needs a text, a file's name, an open file, bytes or a Transcript, "
            f"not {'None' if source is None else f'a {type(source).__name__}'}"
        )
    name = getattr(source, "name", "")
    subject = name if name and isinstance(name, str) else "the open file"
    try:
        content = read(MAX_MEGABYTES * 10**6 + 1)
    except (OSError, ValueError) as error:  # closed, not for reading, or in another encoding
        raise InputError(f"{subject}: it cannot be read ({error})") from error
    if len(content) > MAX_MEGABYTES * 10**6:
        raise InputError(f"{subject}: larger than the limit of {MAX_MEGABYTES} MB")
    return content, Path(name).stem if isinstance(name, str) and not name.startswith("<") else ""


def _path_of(name: str, path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{name} must be a file's name, not {type(path).__name__}")
    return Path(path)


def punctuate(
    source: PathLike | bytes | Transcript | IO[str] | IO[bytes],
    *,
    recording: PathLike | None = None,
    encoding: str | None = None,
    progress: Progress | None = None,
    cut: Spans | None = None,
    mute: Spans | None = None,
    hide_picture: Spans | None = None,
    chapters: bool = False,
    **options: Unpack[SentenceOptions],
) -> Transcript:
    """Punctuate a text, a file or a transcript. A saved document changes only if options ask."""
    is_file = isinstance(source, str | os.PathLike) and _is_path(source)
    with explained(source if is_file else ""):
        from core.importers import readers
        from core.pipeline import steps
        from core.slides.applying import with_terms

        voting, title, removed = voting_of(options), "", removal_of(cut, mute, hide_picture)
        if not isinstance(source, str | os.PathLike | Transcript):
            source, title = _content_of(source)
        if isinstance(source, Transcript):
            (words, is_saved), title = (source._inner, True), source.title
        elif isinstance(source, bytes):
            words, is_saved = readers.parse(source, "", voting.language, encoding)
        elif is_file:
            words, is_saved = readers.read(Path(source), voting.language, encoding)
            title = Path(source).stem
        else:
            words, is_saved = readers.parse(
                str(source).encode(errors="replace"), "", voting.language
            )
        if is_saved and not (voting.tuning_changes or voting.tag or recording):
            words = voting.glossary.apply(words)
            words = with_terms(words, voting.terms) if voting.terms else words
            return Transcript(
                with_slides_and_chapters(removed(words), voting.decks, chapters), title
            )

        def finished(timed: "inner.Transcript") -> Transcript:
            if voting.tag and voting.language:
                variant = voting.tag if voting.tag != voting.language else ""
                timed = replace(timed, language=voting.language, variant=variant)
            timed = replace(timed, terms=(*timed.terms, *voting.terms))
            tuning = replace(timed.tuning, **voting.tuning_changes)
            result = steps.finish(timed, tuning, voting.glossary, voting.pack)
            return Transcript(
                with_slides_and_chapters(removed(result), voting.decks, chapters), title
            )

        if not recording:
            return finished(words)
        from core.pipeline.transcribing import Options, Source

        timing = Source(_path_of("recording", recording), words=words)
        return _recognised(timing, Options(), progress, lambda done: finished(done.words))


def open(path: PathLike, *, language: str | None = None, encoding: str | None = None) -> Transcript:
    """Read a saved document, captions or a transcript, with its own marks and no new vote."""
    with explained(path):
        from core.importers import readers

        code = voting_of({"language": language}).language
        words, is_saved = readers.read(_path_of("path", path), code, encoding)
        as_given = (word._replace(mark=word.source_mark, exact_case=True) for word in words.words)
        return Transcript(
            words if is_saved else replace(words, words=(*as_given,)), Path(path).stem
        )


def export(
    transcript: Transcript,
    path: PathLike,
    *,
    format: str | None = None,
    title: str | None = None,
    timestamps: bool = False,
    remove_fillers: bool = False,
    no_names: bool = False,
    shift: float = 0.0,
    progress: Progress | None = None,
    cut: Spans | None = None,
    mute: Spans | None = None,
    hide_picture: Spans | None = None,
    original_times: bool = False,
    burn_subtitles: bool = False,
    chapters: bool = False,
    show_slides: bool = False,
    **rules: Unpack[CueOptions],
) -> tuple[str, ...]:
    """Write it in the format that the file's name ends in. It returns any warnings."""
    with explained(path):
        from core.exporters import writers
        from core.exporters.warnings import muted_in_title, warnings_after, warnings_before
        from core.redaction.offers import deleted_speech, still_audible

        if (kind := format or extension(_path_of("path", path))) not in EXPORT_FORMATS:
            raise InputError(f"{path}: the format must be one of {', '.join(EXPORT_FORMATS)}")
        if not isinstance(transcript, Transcript):
            raise InputError("export needs a Transcript first, and then the file's name")
        check_within("shift", shift, -MAX_SHIFT_S, MAX_SHIFT_S)
        words, title = transcript._inner, transcript.title if title is None else title
        if shift and words.words and not words.timed:
            raise InputError("these words have no timings to shift")
        words = removal_of(cut, mute, hide_picture)(
            retimed(words, words.shift + shift, words.stretch)
        )
        words = with_slides_and_chapters(words, (), chapters)
        options = writers.ExportOptions(
            rules_of(rules),
            timestamps,
            remove_fillers,
            title,
            not no_names,
            None,
            original_times,
            burn_subtitles,
            figures_if(show_slides),
        )
        before = warnings_before(words.recording, kind, bool(words.edits or burn_subtitles))
        before += muted_in_title(words, title, kind)
        if kind not in ("json", "pausemark") and (audible := still_audible(deleted_speech(words))):
            before.append(f"{audible}; cut them to take them out of the recording")
        writers.export(words, Path(path), kind, options, partial(guarded(progress), "exporting"))
        return (*before, *warnings_after(words, Path(path), kind, original_times))
