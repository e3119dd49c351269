"""The released job shape still does its work in the released supervisor, journal and pipeline."""

from dataclasses import replace

import pytest
from core.recognition.journal import Heard, Journal, discard
from core.recognition.loaded import Loaded
from core.recognition.messages import Finished, Job, Progress
from core.recognition.passes import Recognition
from core.recognition.results import sounds_foreign, transcript_of
from core.recognition.supervisor import Supervisor

from audio.io.recording import Recording
from audio.store.speech_models import default_model
from core.pipeline import recognition_job, timing_job, words_from
from tests.helpers import spoken
from tests.replay.recogniser import install
from tests.sounds import opening, write


@pytest.fixture
def talk(tmp_path):
    return write(tmp_path / "talk.wav", opening())


def run_to_end(*jobs):
    ends = []
    with Supervisor() as supervisor:
        for job in jobs:
            supervisor.submit(job)
        while supervisor.busy:
            event = supervisor.next_event(timeout=1)
            if event and not isinstance(event, Progress):
                ends.append(event)
    return ends


def test_is_careful_chooses_the_passes_and_each_has_a_journal_of_its_own(talk):
    quick = Job(0, talk, default_model(), "en")
    careful = replace(quick, number=1, is_careful=True)
    ends = run_to_end(quick, careful)
    assert ends[0].model_names == ("base",) != ends[1].model_names
    assert [end.journal for end in ends] == [Journal(quick).path, Journal(careful).path]
    assert ends[0].journal != ends[1].journal
    assert transcript_of(careful, ends[1]).words[0].text.lower() == "good"
    assert not sounds_foreign(careful, ends[1].words)


def test_the_released_builders_make_jobs_that_run(talk):
    found = replace(recognition_job(0, talk, None), terms=("Pausemark",))
    assert found.is_careful and found.finds_language
    assert not recognition_job(0, talk, "en", None, True).is_careful
    imported = spoken("Good morning.")
    timing = timing_job(1, imported, talk)
    recognised, measured = run_to_end(found, timing)
    assert words_from(found, recognised).language == "en"
    assert timing.model is None and measured.silences
    assert words_from(timing, measured, imported).recording == talk


def test_a_journal_gives_back_what_was_added_until_it_is_discarded(talk):
    job = Job(0, talk, default_model(), "en")
    result = Heard(7, spoken("Good morning.").words, (1.5,))
    Journal(job).add(result)
    assert Journal(job).take(7) == result
    assert Journal(replace(job, terms=("foo",))).take(7) is None
    discard(Journal(job).path)
    assert Journal(job).take(7) is None


def test_a_recognition_runs_in_the_callers_process(talk):
    install()
    with Recording(talk) as recording:
        steps = Recognition(Job(0, talk, default_model(), "en"), recording, Loaded()).steps()
        *progress, end = (step() for step in steps)
    assert progress[0].words[0].text.lower() == "good" and isinstance(end, Finished)
