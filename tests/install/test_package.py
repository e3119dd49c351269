"""`import pausemark`."""

import re
import subprocess
import sys

import pytest
import srt

import pausemark
from tests.helpers import ROOT, SAMPLE, word_errors
from tests.helpers import pausemark as command
from tests.sounds import OPENING_TEXT, opening, write

AFTERWARDS = """
import psutil, sys
assert not psutil.Process().children(recursive=True)
assert not [name for name in sys.modules if "PySide" in name]
"""


@pytest.mark.usefixtures("real_whisper")
def test_the_manuals_examples_run_as_a_plain_script(tmp_path):
    examples = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text("utf-8"), re.S
    )
    write(tmp_path / "talk.mp4", opening(), codec="aac")
    (script := tmp_path / "script.py").write_text(
        f"import sys\nsys.path.insert(0, {str(ROOT)!r})\n" + "".join(examples) + AFTERWARDS, "utf-8"
    )
    out = subprocess.check_output([sys.executable, script], cwd=tmp_path, encoding="utf-8")
    cues = srt.parse((tmp_path / "talk.srt").read_text("utf-8"))
    assert word_errors(OPENING_TEXT, " ".join(cue.content for cue in cues)) < 0.04
    assert all(text in out for text in ("100%", "What is a pause?", "gone.mp4: no such file"))


def test_words_sentences_and_cues_agree_with_the_command(tmp_path):
    (path := tmp_path / "a.srt").write_text(
        "1\n00:00:01,000 --> 00:00:05,000\nthank you very much what do you think\n"
    )
    transcript = pausemark.punctuate(path)
    assert [s.text for s in transcript.sentences] == command("punctuate", path)[0].splitlines()
    assert [w for sentence in transcript.sentences for w in sentence.words] == [*transcript.words]
    assert (transcript.words[-1].text, transcript.cues[0].start) == ("think?", 1)
    assert pausemark.open(path).text == "thank you very much what do you think"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pausemark.punctuate("gone.srt"), "gone.srt: no such file"),
        (lambda: pausemark.punctuate("some words", bias=0), "bias must be between"),
        (lambda: pausemark.punctuate("some words", langauge="de"), "no option 'langauge'"),
        (lambda: pausemark.transcribe(ROOT / "README.md"), "README.md: not a sound or video"),
        (lambda: pausemark.open(SAMPLE), "sample.opus: "),
        (lambda: pausemark.export(pausemark.punctuate("a b"), "a.pdf"), "a.pdf: the format"),
        (lambda: pausemark.export(pausemark.punctuate("a b"), "a.srt"), "a.srt: .*tim"),
    ],
)
def test_every_fault_is_the_one_error(call, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(pausemark.Error, match=message):
        call()
    assert not list(tmp_path.iterdir())


def test_a_callback_that_raises_stops_the_work(tmp_path):
    def stop(step, share):
        raise TimeoutError

    with pytest.raises(TimeoutError):
        pausemark.transcribe(write(tmp_path / "a.wav", opening()), progress=stop)
