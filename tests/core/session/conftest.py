"""A session with no window. These tests turn its loop, and answer its questions."""

import sys
from dataclasses import replace

import av
import pytest

from core.session.loop import Loop
from core.session.session import Session
from core.transcript.document import to_document
from tests.core.session.keyboard import Keyboard
from tests.helpers import SAMPLE, spoken, wait_until

TEXTS = {
    "week 1": "We use oiler here. Then oiler again. That is all for today.",
    "week 2": "Now oiler comes back.",
    "week 3": "Last of all comes oiler once more, and then we stop.",
}
RECORDING_S = 5.0  # just longer than each text, since publishing encodes all of a recording


class Desk:
    def __init__(self):
        self.answers, self.asked, self.problems = [], [], []
        self.session = Session(Loop(), self)
        self.session.messages.problem.connect(self.problems.append)
        self.session.talks.talk_problem.connect(lambda _, message: self.problems.append(message))
        self.talks = self.session.talks.all

    def ask(self, question, *answers):
        self.asked.append(question)
        assert self.answers[0] in (*answers, None)
        return self.answers.pop(0)

    def ask_where_to_save(self, talk):
        return self.answers.pop(0)

    def wait(self, condition):
        wait_until(lambda: (self.session.loop.turn(), condition())[1])

    def settle(self):
        courses = self.session.courses
        for _ in range(2):
            self.wait(
                lambda: (
                    not (
                        courses.comparing.pending
                        or courses.hashing.pending
                        or any(talk.is_working for talk in self.talks)
                    )
                )
            )

    def open(self, *paths):
        self.session.opening.open(paths)
        self.settle()
        return self.session.talks.current

    def refresh(self):
        self.session.courses.refresh()
        self.settle()

    @property
    def editor(self):
        return self.session.editor

    def type_over(self, old, new):
        buffer = self.editor.buffer
        start = buffer.text.index(old)
        caret = start + len(new)
        assert self.editor.type(buffer.transcript, start, start + len(old), new, (caret, caret))
        self.editor.typist.leave()


@pytest.fixture
def new_desk(monkeypatch):
    desks, errors = [], []
    monkeypatch.setattr(sys, "excepthook", lambda _, error, __: errors.append(error))
    yield lambda: desks.append(Desk()) or desks[-1]
    for desk in desks:
        desk.session.close()
    if errors:
        raise errors[0]
    assert not any(desk.answers for desk in desks)


@pytest.fixture
def desk(new_desk):
    return new_desk()


@pytest.fixture
def keyboard(desk):
    return Keyboard(desk)


@pytest.fixture(scope="session")
def short_recording(tmp_path_factory):
    """Give the bytes of an Opus file with the sample's first seconds."""
    path = tmp_path_factory.mktemp("short") / "short.opus"
    with av.open(SAMPLE) as sample, av.open(path, "w") as output:
        stream = output.add_stream_from_template(sample.streams.audio[0])
        for packet in sample.demux(audio=0):
            if packet.pts * packet.time_base >= RECORDING_S:
                break
            packet.stream = stream
            output.mux(packet)
    return path.read_bytes()


@pytest.fixture
def folder(tmp_path, short_recording):
    (own := tmp_path / "Course").mkdir()
    for name, text in TEXTS.items():
        recording = own / f"{name}.opus"
        recording.write_bytes(short_recording + name.encode())  # each has a content of its own
        document = to_document(replace(spoken(text), recording=recording))
        recording.with_suffix(".pausemark").write_bytes(document)
    return own
