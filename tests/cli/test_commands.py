import json
import os
import re
import shutil
import subprocess
import sys

import pytest

from audio.samples import SAMPLE_RATE
from audio.store.model_specs import PARAKEET
from audio.store.speech_models import LABEL_FILE
from core import VERSION
from tests import real_models, toy_models
from tests.helpers import (
    KOREAN,
    ROOT,
    SAMPLE,
    SAMPLE_TEXT,
    bare,
    pausemark,
    word_errors,
)
from tests.sounds import talk, write


@pytest.mark.usefixtures("fresh_workers")
def test_the_real_default_model_transcribes_the_sample_with_nothing_to_warn_of():
    toy_models.install(PARAKEET, real_models.parakeet())
    out, err = pausemark("transcribe", SAMPLE)
    assert word_errors(SAMPLE_TEXT, out) < 0.04
    assert out.endswith("\nThank you for listening.\n")
    assert err == ""


@pytest.mark.usefixtures("without_parakeet")  # the stored confidences are Whisper's
def test_transcribe_then_export_the_saved_document(tmp_path):
    (tmp_path / "terms.txt").write_text("program => programme\n")
    out, err = pausemark(
        "transcribe",
        SAMPLE,
        "-d",
        tmp_path,
        "-f",
        "txt,srt,json",
        "--glossary",
        tmp_path / "terms.txt",
    )
    text = (tmp_path / "sample.txt").read_text("utf-8")
    assert (out, err) == ("", "")
    assert word_errors(SAMPLE_TEXT, text) < 0.04
    assert "\nSo how does a listener know where a sentence ends?\n" in text.replace("So, ", "So ")
    assert "This programme weighs" in text
    assert pausemark("punctuate", tmp_path / "sample.json", "-f", "srt")[0] == (
        tmp_path / "sample.srt"
    ).read_text("utf-8")
    by_ngram, _ = pausemark("punctuate", tmp_path / "sample.json", "--scorer", "ngram")
    assert "," in by_ngram
    assert "where a sentence ends?" in by_ngram


@pytest.mark.usefixtures("warm_whisper")
def test_speech_that_is_not_english_gets_a_warning():
    assert (
        "does not sound like English"
        in pausemark("transcribe", KOREAN, "--model", real_models.tiny_en())[1]
    )


def test_standard_input_and_utf_8_output_in_any_locale():
    out, _ = pausemark(
        "punctuate",
        "--language=en",
        stdin="the café is closed today where should we go".encode(),
        env=os.environ | {"LC_ALL": "C", "PYTHONIOENCODING": "ascii"},
    )
    assert re.fullmatch(r"The [Cc]afé is closed today\.\nWhere should we go\?\n", out)


@pytest.mark.parametrize("name", ["plain.txt", "cues.srt"])
def test_a_transcript_with_its_recording_gets_times_and_measured_pauses(tmp_path, name):
    times = "1\n00:00:00,200 --> 00:00:08,000\n" if name == "cues.srt" else ""
    (tmp_path / name).write_text(times + SAMPLE_TEXT[: SAMPLE_TEXT.index(" So how")])
    words = json.loads(
        pausemark("punctuate", tmp_path / name, "--recording", SAMPLE, "-f", "json")[0]
    )["words"]
    assert (words[9]["text"], words[9]["pause"] > 0.3) == ("speech", True)
    assert words[9]["end"] == pytest.approx(4, abs=0.7)


def test_one_bad_input_does_not_stop_the_others_and_no_output_replaces_another(tmp_path):
    for folder in ("a", "b"):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "talk.txt").write_text(f"this is talk {folder}")
    _, err = pausemark(
        "punctuate", "gone.txt", "a/talk.txt", "b/talk.txt", "-d", "out", status=1, cwd=tmp_path
    )
    assert err == "pausemark: gone.txt: no such file or folder\n"
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == [
        "talk (2).txt",
        "talk.txt",
    ]
    assert (
        "was not overwritten"
        in pausemark("punctuate", "a/talk.txt", "-d", "a", status=1, cwd=tmp_path)[1]
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--model", "."], "holds no Vosk model"),
        (["--model", "broken"], "Vosk model is damaged"),
        (["--model", "huge"], "no such model"),
        (["--language", "de", "--model", "english"], "for English, not German"),
        (["--scorer", "rules"], "its scorers are auto, pauses, ngram"),
        (["-o", "nowhere/talk.txt"], "nowhere: cannot write"),
        (["--glossary", "none.txt"], "none.txt: no such file"),
    ],
)
def test_what_cannot_work_is_one_line_and_status_1(tmp_path, options, message):
    for folder in ("broken/am", "broken/conf", "other"):
        (tmp_path / folder).mkdir(parents=True)
    (tmp_path / "broken/am/final.mdl").write_text("junk")
    shutil.copytree(toy_models.whisper(), tmp_path / "english")
    (tmp_path / "english" / LABEL_FILE).write_text('{"language": "en"}')
    out, err = pausemark("transcribe", SAMPLE, *options, status=1, cwd=tmp_path)
    assert (out, err.count("\n")) == ("", 1)
    assert message in err


@pytest.mark.parametrize(
    "arguments",
    [
        "transcribe",
        "transcibe a.mp3",
        "punctuate a b -o c.txt",
        "punctuate a -o c.pdf",
        "punctuate a -f txt,srt",
        "punctuate a --bias nan",
        "punctuate a --language ../x",
        "models",
        "train",
    ],
)
def test_wrong_usage_is_status_2(arguments):
    assert "usage:" in pausemark(*arguments.split(), status=2)[1]


def test_help_has_examples_and_loads_nothing_heavy():
    assert pausemark("--version")[0] == f"pausemark {VERSION}\n"
    assert "examples:\n  pausemark transcribe talk.mp4" in pausemark("transcribe", "--help")[0]
    imports = subprocess.run(
        [sys.executable, "-X", "importtime", ROOT / "main.py", "-h"], capture_output=True, text=True
    ).stderr
    assert "argparse" in imports
    assert "numpy" not in imports


def test_evaluate_on_a_case_counted_by_hand(tmp_path):
    (tmp_path / "t.ref.txt").write_text("A b. C d. E f g. H.")
    starts = {"a": 0, "b": 1, "c": 3, "x": 4, "e": 5, "f": 7, "g": 8, "h": 10}
    (tmp_path / "t.ctm").write_text(
        "".join(f"t A {start} 1 {word}\n" for word, start in starts.items())
    )
    figures = json.loads(pausemark("evaluate", tmp_path, "--scorer", "pauses", "--json")[0])
    assert figures == {
        **dict.fromkeys(("precision", "recall", "f1", "su_error", "accuracy_at_pauses"), 66.7),
        "wer": 12.5,
        "always_no_at_pauses": 33.3,
    }
    assert re.search(
        r"F1 +100.0", pausemark("evaluate", tmp_path / "t.ref.txt", tmp_path / "t.ref.txt")[0]
    )


def test_a_trained_pack_is_installed_and_used(tmp_path):
    sentences = [
        f"{who} {does} {what}"
        for who in ("ich", "du", "wir")
        for does in ("sehe", "mag")
        for what in ("katzen", "hunde")
    ] * 30
    (tmp_path / "text.txt").write_text(
        "\n\n".join(". ".join(sentences[i : i + 7]) + "." for i in range(300))
    )
    columns = ("1 {} _ PRON _ _ 2 nsubj", "2 {} _ VERB _ _ 0 root", "3 {} _ NOUN _ _ 2 obj")
    rows = "".join(f"{row} _ _\n" for row in columns).replace(" ", "\t") + "\n"
    (tmp_path / "trees.conllu").write_text(
        "".join(rows.format(*sentence.split()) for sentence in sentences)
    )
    timed = [
        [w, 2 * n + i / 4, 2 * n + (i + 1) / 4, ("." if i == 2 else "")]
        for n, s in enumerate(sentences)
        for i, w in enumerate(s.split())
    ]
    (tmp_path / "timed.jsonl").write_text(json.dumps({"id": "t", "words": timed}))
    training = (
        "train",
        "--language",
        "de",
        "text.txt",
        "--treebank",
        "trees.conllu",
        "--timed",
        "timed.jsonl",
    )
    assert "training slm" in pausemark(*training, cwd=tmp_path)[1]
    for scorer in ("auto", "slm", "mebn", "hmm-maxent", "ngram-cues"):
        out, _ = pausemark(
            "punctuate",
            "--language",
            "de",
            "--scorer",
            scorer,
            stdin=b"wir mag hunde ich sehe katzen",
        )
        assert out == "Wir mag hunde.\nIch sehe katzen.\n", scorer
    (tmp_path / "text.txt").write_text(bare(SAMPLE_TEXT))
    assert (
        "punctuated sentences"
        in pausemark("train", "--language", "de", "text.txt", cwd=tmp_path, status=1)[1]
    )
    assert (
        pausemark("punctuate", "--language", "de", "--scorer", "slm", stdin=b"du mag hunde")[0]
        == "Du mag hunde.\n"
    )


@pytest.mark.usefixtures("warm_whisper")
def test_the_vote_is_fitted_on_development_sets(tmp_path):
    reworded = SAMPLE_TEXT.replace("short", "brief").replace("small", "little")
    for name, suffix in (("recognised", "ctm"), ("lectures-text", "txt"), ("ted-text", "txt")):
        (folder := tmp_path / "sets" / name).mkdir(parents=True)
        words = bare(SAMPLE_TEXT).split()
        rows = (f"t A {n / 2} 0.4 {word}\n" for n, word in enumerate(words))
        (folder / f"t.{suffix}").write_text("".join(rows) if suffix == "ctm" else " ".join(words))
        (folder / "t.ref.txt").write_text(reworded)
    fitting = ("train", "--vote", tmp_path / "sets", "-o", tmp_path, "--keep", tmp_path / "kept")
    shutil.copytree(ROOT / "resources/packs/en", tmp_path / "packs/en")
    assert "talks: holds no recording with a NAME.ref.txt" in pausemark(*fitting, status=1)[1]
    said = SAMPLE_TEXT[: SAMPLE_TEXT.index(" We often")]
    for name in ("talks", "courses"):
        (folder := tmp_path / "sets" / name).mkdir()
        write(folder / "t.wav", talk()[: round(13.9 * SAMPLE_RATE)])
        (folder / "t.ref.txt").write_text(said)
    assert "both right and misheard words" in pausemark(*fitting, status=1)[1]
    (folder / "t.ref.txt").write_text(said.replace("short", "brief"))
    pausemark(*fitting)
    fitted, shipped = (
        json.loads((folder / "vote.json").read_text()) for folder in (tmp_path, ROOT / "resources")
    )
    assert fitted["weights"].keys() == shipped["weights"].keys()
    assert fitted["weights"]["neural/bare/text"]["wording.odds"] > 0.5
    assert fitted["commas"]["source.odds"] > 0


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has this launcher")
def test_the_launcher_comes_and_goes(own_home):
    entry = own_home / "data/applications/pausemark.desktop"
    pausemark("launcher")
    assert f'"{ROOT / "main.py"}" %F' in entry.read_text()
    assert "audio/mpeg;" in entry.read_text()
    pausemark("launcher", "--remove")
    assert not entry.exists()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can be without a display")
def test_without_a_display_the_window_says_so():
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {name: value for name, value in os.environ.items() if name not in hidden}
    assert "there is no display" in pausemark(status=1, env=environment)[1]
