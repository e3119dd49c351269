"""`pausemark transcribe`."""

from argparse import Namespace
from dataclasses import replace

from audio.decoding import Recording
from audio.errors import AudioError
from audio.fetching.published import VOICES
from cli.console import say
from cli.fetching import fetch_for, has_speaker_model
from cli.jobs import outcomes
from cli.options.to_core import glossary_of, pack_of, tuning_of
from cli.output import Output
from core import model_supply, pipeline
from core.errors import explain
from core.languages import find_pack
from core.punctuation import check_scorer
from core.recognition import journal
from core.recognition.messages import Failed, Job
from core.slides.terms import slide_terms


def _job(options: Namespace) -> Job:
    language, path = options.variant or options.language, options.files[0]
    job = pipeline.recognition_job(
        0, path, language, options.model, options.quick, options.unhurried
    )
    return replace(job, track=options.track, speakers=options.speakers)


def _can_read_any(options: Namespace) -> bool:
    """A mistyped name is not worth a download."""
    problems = []
    for path in options.files:
        try:
            with Recording(path, options.track or 1):
                return True
        except AudioError as error:
            problems.append(explain(error, path))
    for problem in problems:
        say(problem)
    return False


def run(options: Namespace) -> bool:
    pack, glossary, tuning = pack_of(options), glossary_of(options), tuning_of(options)
    output, terms = Output(options), slide_terms(options.slides, options.language)
    first = _job(options)
    if first.language:
        check_scorer(tuning.scorer, first.language, pack or find_pack(first.language))
    if options.output:
        output.check_video(0, first.path)
    lacks_voices = first.speakers is not None and not VOICES.is_here
    if (model_supply.lacking(first) or lacks_voices) and not _can_read_any(options):
        return False
    fetch_for(first)
    succeeded = not lacks_voices or has_speaker_model()
    first = replace(
        _job(options),  # a model may have come meanwhile
        terms=(*glossary.terms, *terms),
        speakers=first.speakers if succeeded else None,
    )
    jobs = [replace(first, number=number, path=path) for number, path in enumerate(options.files)]
    for outcome in outcomes(jobs):
        job = jobs[outcome.number]
        if isinstance(outcome, Failed):
            say(outcome.message)
            succeeded = False
            continue
        try:
            words = replace(pipeline.words_from(job, outcome), terms=terms)
            output.write(job.number, pipeline.finish(words, tuning, glossary, pack))
            journal.discard(outcome.journal)
        except BrokenPipeError:
            raise
        except Exception as error:
            say(explain(error, job.path))
            succeeded = False
    return succeeded
