"""Keeping a talk's cuts, mutes and hidden pictures when other words take the place of its own."""

import logging
from dataclasses import replace
from pathlib import Path

from core.base.errors import InputError
from core.importers import readers
from core.redaction.inheriting import carry_over
from core.redaction.redactions import exposed, redactions_of
from core.session.events import Messages
from core.session.redaction_list import summarise_spans
from core.session.talk import Talk
from core.transcript.model import Transcript

logger = logging.getLogger(__name__)


def describe_lost_redactions(old: Transcript, new: Transcript) -> str:
    """Return a phrase such as "2 cuts" for what `new` would let out. It is empty if nothing."""
    if not old.edits:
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


def keep_redactions_saved_elsewhere(talk: Talk, document: Path, messages: Messages) -> None:
    """Add what the document on the disk removes. One that cannot be read has nothing to give."""
    try:
        other = readers.read(document).transcript
    except (InputError, OSError) as error:
        logger.warning("a document's redactions cannot be read: %s", type(error).__name__)
        return
    keep_redactions(talk, other, messages)
