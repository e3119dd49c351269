"""`--translate` and `translate=`, through the real worker, with a toy that writes gibberish."""

import shutil
from dataclasses import replace

import pytest

import pausemark as api
from audio.store.model_specs import CANARY
from core.importers.readers import read
from core.transcript.document import to_document
from core.translation.freshness import translated_languages, units_to_translate
from tests.helpers import SAMPLE, pausemark, spoken
from tests.translations import translated

TEXT = "good morning to you all. my patient is called Zebedee today."


def save(folder, name="talk", languages=(), spoken_language="en"):
    folder.mkdir(exist_ok=True)
    recording = shutil.copy(SAMPLE, folder / f"{name}.opus")
    talk = replace(spoken(TEXT, spoken_language, word_s=0.1), recording=recording)
    path = folder / f"{name}.pausemark"
    path.write_bytes(to_document(translated(talk, *languages)))
    return path


def test_the_model_is_announced_and_fetched_and_only_the_muted_sentence_is_done_again(
    tmp_path, toy_hub
):
    toy_hub(CANARY)
    document = save(tmp_path / "in", languages=["de"])
    name = read(document).transcript.words[9]
    mute = f"{name.start}-{name.end}"
    out = tmp_path / "out"
    _, told = pausemark(
        "punctuate", document, "--translate", "de", "--mute", mute, "-d", out, "-f", "srt,json"
    )
    assert told.startswith("pausemark: fetching nvidia/canary-1b-v2")
    assert sorted(path.name for path in out.iterdir()) == ["talk.de.srt", "talk.json", "talk.srt"]
    subtitles = (out / "talk.de.srt").read_text("utf-8")
    assert "deGood" in subtitles and "Zebedee" not in subtitles and "depatient" not in subtitles
    assert not units_to_translate(read(out / "talk.json").transcript, "de")


def test_what_is_translated_already_needs_no_model(tmp_path):
    document = save(tmp_path, languages=["de", "fr"])
    assert "frGood" in pausemark("punctuate", document, "--translate", "French")[0]
    pausemark("punctuate", document, "--translate", "de", "-o", tmp_path / "one.de.vtt")
    assert [path.name for path in tmp_path.glob("one*")] == ["one.de.vtt"]
    assert "deGood" in (tmp_path / "one.de.vtt").read_text("utf-8")

    talk = api.open(document)
    assert talk.translations["de"][0][:2] == (
        "deGood demorning deto deyou deall.",
        "Good morning to you all.",
    )
    api.export(talk, tmp_path / "both.srt", translate=["de", "fr"], bilingual=True)
    assert len(list(tmp_path.glob("both.en+??.srt"))) == 2


def test_a_pair_that_is_not_offered_is_refused_before_any_work(tmp_path, no_models):
    for command in (["transcribe", SAMPLE], ["publish", tmp_path, "-d", tmp_path / "site"]):
        _, told = pausemark(*command, "--translate", "ja", status=1)
        assert "into Japanese is not offered" in told and "fetching" not in told
    with pytest.raises(api.Error, match="from German into French is not offered"):
        api.transcribe(SAMPLE, language="de", translate="fr")
    with pytest.raises(api.Error, match="need their recording"):
        api.punctuate("hello everyone what is a pause", translate="de")
    with pytest.raises(api.Error, match="translate must be a language's code"):
        api.punctuate("hello", translate=True)
    pausemark("punctuate", "--bilingual", status=2)
    pausemark("punctuate", "--translate", "de", "--translate", "fr", status=2)


def test_the_original_is_still_written_if_translating_fails(tmp_path):
    document = save(tmp_path, spoken_language="ja")
    _, told = pausemark(
        "punctuate", document, "--translate", "de", "-o", tmp_path / "a.srt", status=1
    )
    assert "talk.pausemark: translation from Japanese into German is not offered" in told
    assert [path.name for path in tmp_path.glob("a.*")] == ["a.srt"]


def test_a_program_is_told_the_progress(tmp_path, toy_canary):
    steps = []
    talk = api.punctuate(save(tmp_path), translate="es", progress=lambda *step: steps.append(step))
    assert len(talk.translations["es"]) == 2
    assert steps[-1] == ("translating", pytest.approx(1))


def test_publishing_translates_what_each_talk_lacks_and_saves_it(tmp_path, toy_canary):
    course = tmp_path / "course"
    new = save(course, "new")
    others = [save(course, "old", ["de"]), save(course, "german", spoken_language="de")]
    before = [path.read_bytes() for path in others]
    publish = ["publish", course, "-d", tmp_path / "site", "--translate", "de"]
    planned, _ = pausemark(*publish, "--dry-run")
    assert planned.count("To translate") == 1 and "new.opus: 2 sentences into German" in planned
    assert not translated_languages(read(new).transcript)

    pausemark(*publish)
    assert not units_to_translate(read(new).transcript, "de")
    assert [path.read_bytes() for path in others] == before
    assert len(list((tmp_path / "site").rglob("*.de.srt"))) == 2

    save(course, "japanese", spoken_language="ja")
    _, told = pausemark(*publish, status=1)
    assert "japanese.opus: translation from Japanese" in told and "published 4 of 4" in told
