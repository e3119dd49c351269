import re
import shutil
from dataclasses import replace

import pytest

import resources
from core.base.errors import InputError
from core.punctuation.sentence_ends import decide_marks, punctuate
from core.review.doubts import find_uncertain_gaps
from core.transcript import prose
from core.transcript.disfluencies.removal import without_fillers
from core.transcript.editing import word_edits
from core.transcript.languages import find_pack
from core.transcript.model import Transcript, Tuning, Word
from models.errors import PackError
from models.packs.pack import Pack
from models.scoring import available_scorers
from models.text import ends_sentence
from tests.helpers import SAMPLE_TEXT, bare, spoken, tokens, voted


def text_of(transcript, **tuning):
    return " ".join(prose.as_prose(punctuate(replace(transcript, tuning=Tuning(**tuning)))).split())


def ends(transcript):
    return {index for index, word in enumerate(transcript.words) if ends_sentence(word.mark)}


def test_pauses_alone_move_the_periods_and_their_capitals():
    words = spoken("We met Anna, my friend. Then she | left. I know")
    assert text_of(words, scorer="pauses") == "We met Anna, my friend, then she. Left, I know."
    assert (
        text_of(words, scorer="pauses", pause_ms=1000)
        == "We met Anna, my friend, then she left, I know."
    )


def test_ngram_chooses_among_the_pauses():
    words = spoken("thank you very much for the | question | i think we are done thank you")
    assert (
        text_of(words, scorer="ngram")
        == "Thank you very much for the question. I think we are done, thank you."
    )
    assert "done. Thank" in text_of(words, scorer="ngram", candidates="all")


def test_auto_keeps_the_sources_marks_and_capitals():
    text = "Dr. Lee of the U.S. Senate paid 3.5 dollars, didn’t he? "
    text += 'He said "never again!" It was NASA; we checked.'
    assert prose.as_prose(voted(text)) == text


def test_a_title_ends_no_sentence_even_before_a_pause():
    assert text_of(spoken("ask Dr. | Lee"), scorer="pauses") == "Ask Dr. Lee."


def test_bare_words_get_commas_questions_and_capitals():
    text = prose.as_prose(
        voted(
            "hello everyone my name is john and i work at nasa in washington however i "
            "prefer github what do you think"
        )
    )
    for expected in ("John", " I work", "NASA", "Washington", "However,", "GitHub", "you think?"):
        assert expected in text


@pytest.mark.parametrize("timed", [False, True])
def test_a_third_without_marks_still_comes_out_in_sentences(timed):
    text = " ".join([SAMPLE_TEXT, bare(SAMPLE_TEXT), SAMPLE_TEXT])
    size, wanted = len(SAMPLE_TEXT.split()), ends(spoken(SAMPLE_TEXT))
    if timed:
        paused = SAMPLE_TEXT.replace(". ", ". | ")
        text = " ".join([paused, re.sub("[.,?]", "", paused).lower(), paused])
    result = punctuate(spoken(text)) if timed else voted(text)
    middle = {index - size for index in ends(result) if size <= index < 2 * size}
    assert len(middle & wanted) >= 0.75 * max(len(wanted), len(middle))


@pytest.mark.parametrize(
    ("language", "text", "mark"),
    [
        ("en", bare(SAMPLE_TEXT), "[.?] "),
        ("ja", "こんにちは今日はいい天気ですね私は東京に行きましたとても楽しかったです", "[。？]"),
        ("zh", "你好我想找一个景点有什么推荐吗谢谢你的帮助", "[。？]"),
    ],
    ids=["en", "ja", "zh"],
)
def test_every_scorer_of_every_pack_finds_sentences_and_keeps_the_words(language, text, mark):
    for scorer in set(available_scorers(find_pack(language))) - {"pauses"}:
        result = voted(text, scorer=scorer, bias=8)
        assert result.language == language
        assert re.search(mark, prose.as_prose(result)[:-1]), scorer
        assert tokens(prose.as_prose(result)) == tokens(text)
        for short in (text[:1], "…"):
            assert len(voted(short, language, scorer=scorer).words) == 1


def test_chinese_has_its_own_marks_and_no_spaces():
    assert prose.as_prose(spoken("你 好, 吃 了 吗? 好.", "zh")) == "你好，吃了吗？好。"


@pytest.mark.parametrize(
    "text",
    [
        "如果你有时间，我想找一个景点。这个景点的门票是多少？",
        "東京に行きたいのですが、ホテルはありますか？",
    ],
)
def test_unspaced_scripts_get_commas_and_question_marks(text):
    assert prose.as_prose(voted(re.sub("[，、。？]", "", text))) == text


def test_acronyms_in_chinese_keep_their_capitals():
    assert "GPU" in prose.as_prose(voted("这个GPU很快"))


def test_a_word_with_accents_is_no_acronym():
    assert "café" in prose.as_prose(voted("we met at the café last night what is next"))


def test_a_missing_scorer_lists_those_there_are():
    with pytest.raises(InputError, match=r"no 'rules' scorer for English.*ngram.*slm"):
        voted("hello there", scorer="rules")


def test_a_language_that_no_model_knows_goes_by_pauses_and_says_so():
    result = punctuate(spoken("kia ora | ka timata", "mi"))
    assert prose.as_prose(result) == "Kia ora. Ka timata."
    assert "no language pack for Māori" in result.notices[0]


def test_bias_orders_sentence_counts_and_never_overrides_the_user():
    edited = word_edits.set_mark(word_edits.set_mark(voted(bare(SAMPLE_TEXT)), 2, "?"), 9, "")
    results = [decide_marks(replace(edited, tuning=Tuning(bias=bias))) for bias in (0.01, 1, 100)]
    assert ends(results[0]) < ends(results[1]) < ends(results[2])
    for result in [*results, punctuate(replace(edited, tuning=Tuning("mebn")))]:
        assert (result.words[2].mark, result.words[9].mark) == ("?", "")


def test_paragraphs_break_at_long_pauses_and_hold_three_to_eight_sentences():
    sentences = ["We go on with the talk."] * 40
    sentences[4] += " | | |"
    words = decide_marks(
        replace(
            t := spoken(" ".join(sentences)), words=tuple(w._replace(decided=True) for w in t.words)
        )
    ).words
    sizes = [len(span) // 6 for span in prose.paragraph_spans(words)]
    assert sizes[0] == 5
    assert all(3 <= size <= 8 for size in sizes)


def test_paragraphs_break_where_the_topic_changes():
    cats, stars = "Cats chase mice in barns. " * 7, "Stars burn hydrogen for ages. " * 4
    assert prose.as_prose(voted(cats + stars)) == f"{cats.strip()}\n\n{stars.strip()}"


def test_doubts_are_the_closest_calls_and_settling_one_brings_up_no_other():
    probabilities = {10: 0.45, 20: 0.6, 30: 0.3, 40: 0.2, 50: 0.99}
    transcript = Transcript(
        tuple(Word("a", probability=probabilities.get(i, 0.001)) for i in range(101))
    )
    assert find_uncertain_gaps(transcript) == [10, 20, 30]
    assert find_uncertain_gaps(word_edits.set_mark(transcript, 20, "")) == [10, 30]


def test_fillers_go_with_their_commas():
    result = without_fillers(spoken("Um, we are, uh, done, um. Next"))
    assert prose.as_prose(result) == "We are done. Next"


def test_a_newer_or_damaged_pack_is_refused(tmp_path):
    folder = shutil.copytree(resources.FOLDER / "packs/zh", tmp_path / "zh")
    (folder / "ngram.npz").write_bytes(b"junk")
    with pytest.raises(PackError, match=r"ngram\.npz.*damaged"):
        punctuate(replace(spoken("你 好", "zh"), tuning=Tuning("ngram")), Pack(folder))
    (folder / "pack.json").write_text('{"version": 2}')
    with pytest.raises(PackError, match="newer"):
        Pack(folder)


def test_resources_keep_within_their_size():
    sizes = [path.stat().st_size for path in resources.FOLDER.rglob("*") if path.is_file()]
    assert max(sizes) < 95e6
    assert sum(sizes) < 190e6
