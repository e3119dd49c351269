"""`pausemark transcribe`."""

from argparse import Namespace
from dataclasses import replace

from audio.store.model_specs import SPEAKER_MODEL
from cli.console import say
from cli.jobs import Terminal
from cli.options.to_core import glossary_of, hearing_of, pack_of, tuning_of
from cli.output import Output
from core.base.errors import explain
from core.pipeline import transcribing
from core.slides.terms import slide_terms


def run(options: Namespace) -> bool:
    pack = pack_of(options)
    hearing = hearing_of(options, glossary_of(options))
    chosen = replace(hearing, track=options.track, tuning=tuning_of(options), pack=pack)
    output, terms = Output(options), slide_terms(options.slides, options.language)
    if options.output:
        output.check_video(0, options.files[0])
    written = 0

    def write(done: transcribing.Done) -> bool:
        nonlocal written
        try:
            output.write(done.number, transcribing.voted(done, chosen))
        except BrokenPipeError:
            raise
        except Exception as error:
            say(explain(error, options.files[done.number]))
            return False
        written += 1
        terminal.hint(done)
        return True

    sources = [transcribing.Source(path, terms) for path in options.files]
    with Terminal() as terminal:
        for failure in transcribing.transcribe(sources, chosen, terminal, write):
            say(failure.message)
    return written == len(sources) and (options.speakers is None or SPEAKER_MODEL.is_installed)
