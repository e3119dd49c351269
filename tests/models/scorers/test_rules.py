import math
from collections import Counter

import pytest

from core.transcript.languages import find_pack
from core.transcript.prose import as_prose
from models.arrays import decode_strings, read_arrays
from models.scorers.chinese_rules.chart_parser import Grammar, Phrase, best_cover
from models.scorers.chinese_rules.verb_types import find_unit_ends
from tests.helpers import voted


@pytest.mark.parametrize(
    "units",
    [
        "我预订两个单人间。需要多少钱。",
        "晚上9点以后办理入住手续。可以吗。",
        "我来确认一下。您是要带浴缸的单人间。预算在一晚一百美元左右。最好是在闹市区。是吗。",
        "你好。太贵了。不客气。",
        "这家酒店太远了。有近一点的吗。",
        "这条路太堵了。还有别的路吗。",
        "今天太闷了。我们开窗户吧。",
        "今天下雨了。路上很滑。",
        "编号是x5。颜色是红色。",
        "我给了你一本书。",
        "我买的那本书很好。",
        "嗯。我知道了。给我推荐一家吧。",
        "我买了两张票。",
        "如果下雨的话。我们去酒店。",
        "我要一张去上海的机票。",
        "我们昨天参观的博物馆很大。",
        "请告诉我这家酒店的电话。",
        "因为房间太小。所以我取消预订。",
    ],
)
def test_the_papers_examples_and_sentences_that_stay_whole(units):
    """The rules place the ends. Commas, question marks and capitals are the network's."""
    text = as_prose(voted(units.replace("。", ""), "zh", scorer="rules"))
    assert text.translate(str.maketrans("？", "。", "，\n")).lower() == units


@pytest.mark.parametrize(
    ("labels", "ends"),
    [
        ("NP V0 NP V0", [2, 4]),
        ("V1 NP NP V0", [2, 4]),
        ("V2 NP NP NP", [3]),
        ("V2 NP V0", [2, 3]),
        ("Vc NP", [2]),
        ("Vc NP V0", [3]),
        ("NP V1 NP DE NP AP", [6]),
        ("Vj NP", [2]),
        ("Vj NP V1 NP", [4]),
    ],
)
def test_splitting_by_verb_type(labels, ends):
    assert list(find_unit_ends(labels.split())) == ends


def test_the_chart_holds_the_best_derivation():
    grammar = Grammar(["0.6 NP NOUN", "0.3 NP NP NP", "0.1 NP ADJ NP", "1 VP VERB"])
    chart = grammar.chart(["ADJ", "NOUN", "NOUN", "VERB"])
    assert math.exp(chart[0, 3]["NP"]) == pytest.approx(0.1 * 0.3 * 0.6 * 0.6)
    assert best_cover(chart, 0, 4) == [Phrase("NP", 0, 3), Phrase("VP", 3, 4)]


def test_the_shipped_grammar_is_a_proper_pcfg():
    totals = Counter()
    for rule in decode_strings(read_arrays(find_pack("zh").folder / "grammar.npz")["rules"]):
        totals[rule.split()[1]] += float(rule.split()[0])
    assert totals == pytest.approx({"NP": 1, "VP": 1, "AP": 1, "QP": 1}, abs=1e-4)
