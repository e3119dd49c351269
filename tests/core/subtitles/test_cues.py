from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.base.errors import InputError
from core.options.values import build_cue_rules, with_defaults
from core.settings.store import get_settings
from core.subtitles.rules import CUE_PRESETS, CueRules, find_faults, measure_text_width
from core.subtitles.sheet import LONG_SILENCE_MS, make_cues
from core.transcript.prose import render_words
from tests.helpers import SAMPLE_TEXT, spoken, transcripts, voted

RULES = st.builds(
    CueRules, st.integers(10, 60), st.integers(1, 3), max_seconds=st.sampled_from([2.0, 7.0])
)


def lines(text, rules=None, **options):
    return [cue.lines for cue in make_cues(spoken(text, **options), rules or CueRules())]


@given(transcripts(), RULES)
def test_every_word_appears_once_in_order_within_the_limits(transcript, rules):
    cues, words = make_cues(transcript, rules), transcript.words
    assert [index for cue in cues for index in cue.words] == list(range(len(words)))
    assert "".join(line for cue in cues for line in cue.lines).replace(" ", "") == "".join(
        render_words(transcript)
    )
    for cue in cues:
        assert len(cue.lines) <= rules.lines
        assert all(
            measure_text_width(line) <= rules.line_length or " " not in line for line in cue.lines
        )
        assert 0 < cue.end_ms - cue.start_ms <= 1000 * rules.max_seconds
        assert cue.start_ms >= round(1000 * words[cue.words[0]].start)
        assert all(
            1000 * (words[b].start - words[a].end) < LONG_SILENCE_MS for a, b in pairwise(cue.words)
        )
    assert all(b.start_ms - a.end_ms >= rules.gap_ms for a, b in pairwise(cues))


def test_an_ordinary_talk_breaks_no_rule_and_strands_no_article():
    cues = make_cues(spoken(SAMPLE_TEXT), CueRules())
    assert not [cue for cue in cues if find_faults(cue, CueRules())]
    assert not {line.split()[-1] for cue in cues for line in cue.lines} & {
        "a",
        "the",
        "of",
        "to",
        "and",
    }


def test_lines_break_at_a_comma_or_before_a_conjunction():
    assert lines("When the results came back, nobody believed them.") == [
        ("When the results came back,", "nobody believed them.")
    ]
    assert lines("We ran every test twice because nobody believed it.") == [
        ("We ran every test twice", "because nobody believed it.")
    ]


def test_a_short_cue_lingers_into_silence():
    first, _ = make_cues(spoken("Yes. | | | No."), CueRules())
    assert (first.start_ms, first.end_ms) == (0, 833)


def test_a_hesitation_strands_no_article():
    assert not any(cue[-1].endswith(" a") for cue in lines("I am sitting in a | | | small room."))


def test_wide_characters_count_double_and_get_no_spaces():
    assert lines(
        "今天讲语言模型。明天讲语音识别。", CueRules(line_length=16), language="zh", word_s=0.2
    ) == [("今天讲语言模型。", "明天讲语音识别。")]


def test_untimed_words_cannot_become_subtitles():
    with pytest.raises(InputError, match="no timings"):
        make_cues(voted("hello there"), CueRules())


@pytest.mark.parametrize(
    ("language", "letter", "in_a_line", "in_a_second"),
    [
        ("en", "a", 42, 20),
        ("ar", "ب", 42, 20),
        ("ja", "あ", 13, 4),
        ("zh", "字", 16, 9),
        ("ko", "한", 16, 12),
        ("th", "ก", 35, 17),
        ("de", "ä", 42, 17),
    ],
)
def test_netflix_has_its_own_limits_in_each_language(language, letter, in_a_line, in_a_second):
    rules = CUE_PRESETS["netflix"].for_language(language)
    assert rules.line_length == measure_text_width(letter * in_a_line)
    assert rules.characters_per_second == measure_text_width(letter * in_a_second)


def test_a_stored_preset_follows_the_talk_but_for_a_limit_that_was_given():
    text = "今天我们讲语言模型和语音识别的基本方法。"
    get_settings().update(cues=CUE_PRESETS["netflix"])
    assert lines(text, language="zh", word_s=0.2) == [(text,)]
    [cue] = lines(text, get_settings().cues, language="zh", word_s=0.2)
    assert max(map(len, cue)) <= 16
    wider = build_cue_rules(with_defaults({"subtitle_rules": "netflix", "line_length": 60}))
    assert lines(text, wider, language="zh", word_s=0.2) == [(text,)]
    assert wider.for_language("zh").characters_per_second == 18


@given(transcripts())
def test_the_bbc_gets_no_gap_or_one_of_a_second(transcript):
    cues = make_cues(transcript, CUE_PRESETS["bbc"])
    gaps = [second.start_ms - first.end_ms for first, second in pairwise(cues)]
    assert all(gap == 0 or gap >= 1000 for gap in gaps)


def test_a_gap_is_widened_where_closing_it_would_keep_a_cue_too_long():
    talk = spoken("Yes we can. | No we cannot.", word_s=1.0)
    rules = replace(CUE_PRESETS["bbc"], max_seconds=3.5)
    assert make_cues(talk, rules)[0].end_ms == 3000
    assert make_cues(talk, replace(rules, max_seconds=4.0))[0].end_ms == 4000
