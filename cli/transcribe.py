"""`pausemark transcribe`."""

from argparse import Namespace
from dataclasses import replace

from cli.console import say
from cli.jobs import outcomes
from cli.options.to_core import glossary_of, pack_of, tuning_of
from cli.output import Output
from core import pipeline
from core.errors import explain
from core.languages import find_pack
from core.punctuation import check_scorer
from core.recognition import journal
from core.recognition.messages import Failed
from core.recognition.supervisor import Supervisor
from core.slides.terms import slide_terms


def run(options: Namespace) -> bool:
    pack, glossary, tuning = pack_of(options), glossary_of(options), tuning_of(options)
    output, terms = Output(options), slide_terms(options.slides, options.language)
    first = pipeline.recognition_job(
        0, options.files[0], options.language, options.model, options.quick
    )
    first = replace(
        first,
        terms=(*glossary.terms, *terms),
        track=options.track,
        speakers=options.speakers,
        finds_language=first.finds_language and not options.quick,
    )
    if first.language:
        check_scorer(tuning.scorer, first.language, pack or find_pack(first.language))
    jobs = [replace(first, number=number, path=path) for number, path in enumerate(options.files)]
    if options.output:
        output.check_video(0, first.path)
    succeeded = True
    with Supervisor() as supervisor:
        for job in jobs:
            supervisor.submit(job)
        for outcome in outcomes(supervisor, jobs):
            job = jobs[outcome.number]
            if not supervisor.busy:
                supervisor.stop()  # its memory is free before the vote takes its own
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
