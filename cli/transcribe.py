"""`pausemark transcribe`."""

from argparse import Namespace

from cli.console import say
from cli.jobs import outcomes
from cli.options import glossary_of, pack_of, tuning_of
from cli.output import Output
from core import pipeline
from core.errors import explain
from core.languages import find_pack
from core.library import choose_model
from core.punctuation import check_scorer
from core.recognition import journal
from core.recognition.messages import Failed, Job
from core.recognition.supervisor import Supervisor


def run(options: Namespace) -> bool:
    pack, glossary, tuning = pack_of(options), glossary_of(options), tuning_of(options)
    model, output = choose_model(options.model, options.language), Output(options)
    # Without --model, the model was chosen for English; a named one may find the language itself.
    language = options.language or (model.own_language if options.model else "en")
    if language:
        check_scorer(tuning.scorer, language, pack or find_pack(language))
    jobs = [
        Job(n, path, model, language, glossary.terms, options.track)
        for n, path in enumerate(options.files)
    ]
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
                output.write(
                    job.number,
                    pipeline.finish(pipeline.words_from(job, outcome), tuning, glossary, pack),
                )
                journal.discard(outcome.journal)
            except BrokenPipeError:
                raise
            except Exception as error:
                say(explain(error, job.path))
                succeeded = False
    return succeeded
