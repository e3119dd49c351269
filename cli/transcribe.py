"""`pausemark transcribe` recognises and punctuates recordings."""

from argparse import Namespace

from audio.store.model_specs import SPEAKER_MODEL
from cli.console import say
from cli.options.arguments import option_values
from cli.output import Output
from cli.progress import TerminalHost
from core.base.errors import explain_error
from core.options.for_punctuation import read_punctuation_choices
from core.options.for_recognition import build_transcribing_options
from core.pipeline import transcribing


def run(options: Namespace) -> bool:
    """Transcribe each recording. One that fails is told, and the others are still done."""
    values = option_values(options)
    choices = read_punctuation_choices(values)
    transcribing_options = build_transcribing_options(values, choices)
    output = Output(options)
    if options.output:
        output.check_video_copies(0, options.files[0])
    sources = [transcribing.RecordingSource(path, choices.slide_terms) for path in options.files]
    terminal = TerminalHost()
    written_count = 0

    def write(done: transcribing.TranscriptionResult) -> bool:
        nonlocal written_count
        try:
            output.write(done.number, transcribing.punctuate_result(done, transcribing_options))
        except BrokenPipeError:
            raise
        except Exception as error:
            say(explain_error(error, options.files[done.number]))
            return False
        written_count += 1
        terminal.suggest_best(done)
        return True

    with terminal:
        for failure in transcribing.transcribe(sources, transcribing_options, terminal, write):
            say(failure.message)
    lacks_speakers = options.speakers is not None and not SPEAKER_MODEL.is_installed
    return written_count == len(sources) and not lacks_speakers
