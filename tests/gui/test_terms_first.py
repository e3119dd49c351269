"""What only the window shows of terms. The rules are in tests/core/session/test_terms_first.py."""

from dataclasses import replace

from core.review.terms import TermAnswer
from core.transcript.document import to_document
from tests.core.session.test_terms_first import heard
from tests.helpers import SAMPLE


def test_a_long_offer_is_shown_whole(user, tmp_path):
    offers = {
        0: tuple(f"it's this {word} comparison of both of them" for word in ("new", "old", "odd"))
    }
    (path := tmp_path / "b.pausemark").write_bytes(
        to_document(heard("Lemma.", {0: 0.1}, alternatives=offers))
    )
    user.open(path)
    user.keys("Tab")
    chooser = user.editor.chooser
    user.wait(lambda: all(b.width() >= b.sizeHint().width() for b in chooser.buttons[:4]))
    assert [" ".join(b.text().split()) for b in chooser.buttons[:4]] == chooser.titles
    assert all(chooser.rect().contains(b.geometry()) for b in chooser.buttons[:4])


def test_the_unsure_parts_are_heard_again_with_the_given_terms(user):
    talk = user.open(SAMPLE)
    words = list(talk.transcript.words)
    at = next(at for at, word in enumerate(words) if word.text == "sentence")
    words[at] = words[at]._replace(text="sent tents", confidence=0.4)
    talk.edit(talk.transcript, replace(talk.transcript, words=tuple(words)))
    user.model.review.terms_given.emit([TermAnswer("sentence", is_correction=True)])
    assert not talk.is_working
    user.wait(lambda: "Your terms were found in 1 more place" in user.told)
    assert [w.text for w in talk.transcript.words if w is not talk.transcript.words[at]] == [
        w.text for w in words if w is not words[at]
    ]
    assert (talk.transcript.words[at].text, user.editor.panel.changes_button.text()) == (
        "sentence",
        "1 Change…",
    )
