"""The lecturer's say over fillers and stutters: keeping one, and cutting all from the recording.

The recogniser marks them, and exports leave them out; see `core.transcript.disfluencies`.
"""

from concurrent.futures import CancelledError
from functools import partial

from core.base.errors import explain_error
from core.redaction.edges import with_words_removed
from core.session.background import Background
from core.session.editor.cutting import Cutting
from core.session.editor.term_offers import Offer
from core.session.events import Event
from core.session.loop import Loop
from core.session.talk import Talk
from core.transcript.disfluencies.detection import disfluent_spans, is_disfluent
from core.transcript.editing.replacing import accept_words
from core.transcript.model import CUT, Transcript


def _describe_count(count: int) -> str:
    return "1 filler or stutter" if count == 1 else f"{count} fillers and stutters"


def uncut_disfluencies_in(transcript: Transcript, span: range) -> list[int]:
    """Return the indexes of the fillers and stutters in a span that are not cut or muted."""
    words = transcript.words
    return [index for index in span if is_disfluent(words, index) and not words[index].is_removed]


class Disfluencies:
    """Keeps chosen fillers and stutters in the text, and offers to cut the others' sound."""

    def __init__(self, talk: Talk, loop: Loop, cutting: Cutting) -> None:
        self._talk = talk
        self._cutting = cutting
        self._background = Background(loop.call_soon)
        self._is_closed = False
        self.changed = Event[()]()  # the offer, or whether they are being cut
        self.reported = Event[str]()  # what the command did, which holds until the next change
        self.offer: Offer | None = None
        self._offered_count = 0

    @property
    def count(self) -> int:
        """How many the recording still has. Those in a row count as one."""
        return len(disfluent_spans(self._talk.transcript.words))

    @property
    def is_cutting(self) -> bool:
        return bool(self._background.pending)

    def keep(self, basis: Transcript, indexes: list[int]) -> None:
        """Settle these words of a version of the transcript, so that exports have them."""
        edited = basis
        for index in indexes:
            edited = accept_words(edited, range(index, index + 1))
        self._talk.edit(basis, edited)

    def offer_to_cut(self) -> None:
        """Ask whether to cut them all from the recording."""
        if self.is_cutting:
            return
        count = self.count
        if not count:
            self.reported.emit("There is no filler or stutter left to cut")
            return
        question = f"Cut {_describe_count(count)}, the faint words, from the recording?"
        if self._cutting.has_picture:
            question += " The picture will jump a little at each cut"
        title = "Cut It" if count == 1 else f"Cut All {count}"
        self.offer = Offer(question, {title: self.cut_all, "Dismiss": self.dismiss})
        self._offered_count = count
        self.changed.emit()

    def refresh(self) -> None:
        """Bring an open offer's count up to date."""
        if self.offer and self._offered_count != self.count:
            if self.count:
                self.offer_to_cut()
            else:
                self.dismiss()

    def dismiss(self) -> None:
        self.offer = None
        self.changed.emit()

    def cut_all(self) -> None:
        """Cut them all as one undo step.

        Each edge is placed by reading the sound around it, so this runs in the background.
        """
        transcript = self._talk.transcript
        spans = disfluent_spans(transcript.words)
        if spans and not self.is_cutting:
            self._background.run(
                partial(self._with_spans_cut, transcript, spans),
                partial(self._apply_cuts, transcript, len(spans)),
                self._follow_failure,
            )
        self.dismiss()

    def close(self) -> None:
        """Give up any cutting that is under way, and say so."""
        if self.is_cutting:
            self._talk.problem.emit("The fillers were not cut, since the talk was left meanwhile")
        self._is_closed = True
        self._background.close()

    def _with_spans_cut(self, transcript: Transcript, spans: list[range]) -> Transcript:
        """Run on another thread, and give up as soon as the result could not be used."""
        edited = transcript
        for span in spans:
            if self._is_closed or self._talk.transcript is not transcript:
                raise CancelledError
            edited = with_words_removed(edited, CUT, span)
        return edited

    def _apply_cuts(self, basis: Transcript, count: int, edited: Transcript) -> None:
        if basis is not self._talk.transcript:
            self.cut_all()  # the user went on meanwhile
            return
        self._talk.edit(basis, edited)
        self.changed.emit()
        self.reported.emit(f"Cut {_describe_count(count)}. Edit ▸ Undo takes that back")

    def _follow_failure(self, error: BaseException) -> None:
        if isinstance(error, CancelledError):
            self.cut_all()  # the user went on meanwhile
        else:
            self._talk.problem.emit(explain_error(error))
            self.changed.emit()
