"""`pausemark punctuate`."""

import sys
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from cli.console import say
from cli.fetching import fetch_for
from cli.jobs import outcomes
from cli.options.to_core import glossary_of, pack_of, tuning_changes, tuning_of
from cli.output import Output
from core import pipeline
from core.errors import InputError, explain
from core.formats import readers
from core.formats.encodings import read_limited
from core.recognition import journal
from core.recognition.messages import Failed
from core.recognition.supervisor import Supervisor
from core.slides.applying import with_terms
from core.slides.terms import slide_terms
from core.transcript import Transcript


def _open(path: Path, options: Namespace) -> readers.Opened:
    if str(path) != "-":
        return readers.read(path, options.language, options.encoding)
    if sys.stdin.isatty():
        say("reading text from the keyboard; end it with Ctrl-D")
    return readers.parse(read_limited(sys.stdin.buffer), "", options.language, options.encoding)


def _with_recording(words: Transcript, recording: Path) -> Transcript:
    recording.stat()  # a mistyped name is not worth a download
    fetch_for(pipeline.timing_job(0, words, recording))
    job = pipeline.timing_job(0, words, recording)
    with Supervisor() as supervisor:
        supervisor.submit(job)
        (outcome,) = outcomes(supervisor, [job])
    if isinstance(outcome, Failed):
        raise InputError(outcome.message)
    journal.discard(outcome.journal)
    return pipeline.words_from(job, outcome, words)


def run(options: Namespace) -> bool:
    pack, glossary, output = pack_of(options), glossary_of(options), Output(options)
    asks_for_vote = tuning_changes(options) or pack or options.language or options.recording
    terms, succeeded = slide_terms(options.slides, options.language), True
    for number, path in enumerate(options.files):
        try:
            transcript, is_document = _open(path, options)
            if options.recording:
                transcript = _with_recording(transcript, options.recording)
            if is_document and not asks_for_vote:
                transcript = glossary.apply(transcript)
                transcript = with_terms(transcript, terms) if terms else transcript
            else:
                transcript = replace(
                    transcript,
                    language=options.language or transcript.language,
                    terms=(*transcript.terms, *terms),
                )
                transcript = pipeline.finish(
                    transcript, tuning_of(options, transcript.tuning), glossary, pack
                )
            output.write(number, transcript)
        except BrokenPipeError:
            raise
        except Exception as error:
            say(explain(error, "standard input" if str(path) == "-" else path))
            succeeded = False
    return succeeded
