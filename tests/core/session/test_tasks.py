"""Long work in the background: taking turns, cancelling, starting again and quitting."""

import threading
import time

import pytest

from core.base.errors import InputError
from core.base.files import replacing_atomically
from core.session.tasks import TaskSpec


class Writer:
    """Work that holds a file half written until it is released."""

    def __init__(self, desk, path, text="whole"):
        self.path, self.text, self.outcomes = path, text, []
        self.released = threading.Event()
        self.task = desk.session.tasks.start(
            TaskSpec(
                title="Writing",
                prepare=self.prepare,
                done=self.outcomes.append,
                failed=self.outcomes.append,
                cancelled=lambda: self.outcomes.append("cancelled"),
                resources=[path],
            )
        )

    def prepare(self):
        text = self.text

        def write(progress):
            with replacing_atomically(self.path) as part_file:
                part_file.write_text(text)
                while not self.released.is_set():
                    progress("Half way", 1, 2)
                    time.sleep(0.002)
            return text

        return write


@pytest.fixture
def out(tmp_path):
    (tmp_path / "out").mkdir()
    return tmp_path / "out"


def test_tasks_take_turns_only_for_a_shared_resource(desk, out):
    first, second, other = (Writer(desk, out / name) for name in "aab")
    second.text = "as it is when its turn comes"
    second.released.set()
    other.released.set()
    desk.wait(lambda: other.outcomes and first.task.share)
    steps = [(task.step, task.share) for task in desk.session.tasks.all]
    assert steps == [("Half way", 0.5), ("Waiting", None)]
    first.released.set()
    desk.wait(lambda: not desk.session.tasks.all)
    assert (first.outcomes, (out / "a").read_text()) == (["whole"], second.text)


def test_cancelling_and_quitting_leave_no_file(desk, out):
    running, waiting, left = (Writer(desk, out / name) for name in "aab")
    desk.wait(lambda: running.task.share and left.task.share)
    desk.session.tasks.cancel(waiting.task)
    desk.session.tasks.cancel(running.task)
    desk.wait(lambda: running.outcomes)
    assert running.outcomes == waiting.outcomes == ["cancelled"]
    desk.answers += [None, "Stop and Quit"]
    assert not desk.session.may_quit()
    assert desk.session.may_quit()
    desk.session.close()
    assert not list(out.iterdir())
    assert not left.outcomes


def test_a_task_that_starts_again_tells_only_its_last_outcome(desk, out):
    writer = Writer(desk, out / "a")
    writer.text = "changed"
    desk.session.tasks.restart(writer.task)
    writer.released.set()
    desk.wait(lambda: not desk.session.tasks.all)
    assert writer.outcomes == ["changed"]


def test_a_failure_in_either_stage_is_told(desk, out):
    writer = Writer(desk, out / "gone" / "a")
    errors = []
    desk.session.tasks.start(TaskSpec(title="", prepare=lambda: 1 / 0, failed=errors.append))
    desk.wait(lambda: not desk.session.tasks.all)
    assert [type(error) for error in writer.outcomes + errors] == [InputError, ZeroDivisionError]
