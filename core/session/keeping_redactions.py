"""Keeping a talk's cuts, mutes and hidden pictures when other words take the place of its own."""

from dataclasses import replace

from core.redaction.inheriting import carry_over
from core.redaction.redactions import exposed, redactions_of
from core.session.events import Messages
from core.session.redaction_list import summarise_spans
from core.session.talk import Talk
from core.transcript.model import Transcript


def describe_lost_redactions(old: Transcript, new: Transcript) -> str:
    """Return a phrase such as "2 cuts" for what `new` would let out. It is empty if nothing."""
    if not (old.edits or old.slide_choices):
        return ""
    return summarise_spans(exposed(redactions_of(old), redactions_of(new)))


def keep_redactions(talk: Talk, other: Transcript, messages: Messages) -> None:
    """Add what another state of the talk removes, as a step that can be undone, and say so."""
    basis = talk.transcript
    other = replace(other, recording=basis.recording)
    if lost := describe_lost_redactions(other, basis):
        talk.edit(basis, carry_over(other, basis))
        messages.problem.emit(
            f"The file of “{talk.title}” was changed elsewhere. Only one of the two versions "
            f"had {lost}, and nothing that either removed is let out. See Edit ▸ List of Cuts"
        )
