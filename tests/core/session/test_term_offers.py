"""After a correction, the same is offered for other places."""

import math
from dataclasses import replace

from core.asr.partial_results import Revision
from core.session.talk import TalkSource
from tests.helpers import SAMPLE_TEXT, spoken


def test_an_offer_made_on_a_draft_counts_the_places_of_the_final_words(desk, tmp_path):
    talks = desk.session.talks
    talk = talks.add(talks.make(TalkSource(tmp_path / "live")))
    draft = spoken("We use oiler here. Then oiler again. And oiler there. Last oiler too.")
    talk.revise(Revision(replace(draft, heard_until=60.0), -math.inf, math.inf, False))
    talk.progressed.emit()
    desk.wait(lambda: desk.editor)
    desk.type_over("oiler", "Euler")
    assert "in 3 more places" in desk.editor.term_offers.offer.question
    final = spoken("We use oiler here. Then Euler again. And Euler there. Last oiler too.")
    talk.revise(Revision(final, -math.inf, math.inf, True))
    assert "in 1 more place," in desk.editor.term_offers.offer.question


def test_a_new_offer_waits_for_the_unanswered_one(desk, tmp_path):
    (tmp_path / "t.txt").write_text(SAMPLE_TEXT)
    desk.open(tmp_path / "t.txt")
    desk.type_over("answer", "Ansa")
    desk.type_over("program", "PauseMark")
    assert "PauseMark" not in desk.editor.term_offers.offer.question
    desk.editor.term_offers.offer.answers["Dismiss"]()
    assert "PauseMark" in desk.editor.term_offers.offer.question


def test_a_correction_offers_the_places_that_sound_like_it(desk, keyboard, tmp_path):
    (tmp_path / "t.txt").write_text("We use oiler here. Then we go home. We use oyler there too.")
    desk.open(tmp_path / "t.txt")
    desk.type_over("oiler", "Euler")
    desk.editor.term_offers.offer.answers["Check It"]()
    keyboard.press("Down", "Return")
    assert keyboard.shown == "We use Euler here. Then we go home. We use Euler there too."
