"""These steps lead from a finished job to a punctuated transcript."""

from dataclasses import replace

from core.asr.job import Job, JobFinished
from core.asr.results import build_transcript
from core.importers.script_alignment import reconcile_script
from core.importers.word_timing import with_measured_pauses, with_recognised_times
from core.punctuation.sentence_ends import punctuate
from core.redaction.inheriting import inherit_marks
from core.slides.applying import with_terms
from core.transcript.glossary import Glossary
from core.transcript.model import Transcript, Tuning
from core.transcript.speakers import copy_speakers_by_time, name_speakers
from models.packs.pack import Pack


def collect_words(
    job: Job, finished: JobFinished, imported: Transcript | None = None
) -> Transcript:
    """Return a finished job's words, or else the imported words with the times that it measured."""
    if imported is None:
        return build_transcript(job, finished)

    differences: list[str] = []  # notices of where the speaker left the script
    if job.model:
        recognised = build_transcript(job, finished).words
        with_recognised_times(imported.words, recognised)  # it refuses the script of another talk
        words, differences = reconcile_script(imported.words, recognised)
        words = with_recognised_times(words, recognised)
    else:
        words = with_measured_pauses(imported.words, finished.silences)
    if finished.turns and not any(word.speaker for word in words):
        words = copy_speakers_by_time(words, name_speakers(finished.words, finished.turns))
    timed = replace(
        imported,
        words=tuple(words),
        recording=job.path.absolute(),
        notices=(*imported.notices, *finished.notices, *differences),
        # Recognised words keep the length of their own recording, by which a trimmed copy is told.
        duration=imported.duration or (finished.duration and round(finished.duration, 3)),
    )
    return inherit_marks(imported, timed) if job.model else timed


def spell_and_punctuate(
    words: Transcript,
    tuning: Tuning,
    glossary: Glossary,
    pack: Pack | None = None,
    is_draft: bool = False,
) -> Transcript:
    """Spell the glossary's and the slides' terms as they are written, and then punctuate."""
    spelled = with_terms(glossary.apply(words))
    return punctuate(replace(spelled, tuning=tuning), pack, is_draft)
