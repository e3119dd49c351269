"""Listing a talk's earlier versions, keeping its present words as one, and going back to one."""

from dataclasses import replace

from core.base.errors import InputError
from core.base.files import compute_checksum
from core.redaction.inheriting import carry_over
from core.redaction.redactions import with_redactions
from core.session import versions
from core.session.events import Messages
from core.session.keeping_redactions import describe_lost_redactions
from core.session.prompts import Prompts
from core.session.talk import Talk
from core.session.versions import Milestone, TalkKey, Version
from core.transcript.document import to_document
from core.transcript.model import Transcript


def keys_of(talk: Talk) -> list[TalkKey]:
    """Return the keys that the talk's versions may be under. New ones go under the first."""
    source = talk.source
    unopened = source.kept.file if source.kept else source.path if source.is_document else None
    keys = (talk.lecture_id, talk.document.path or unopened, talk.document.kept_file)
    return [key for key in keys if key]


def keep_milestone(talk: Talk, milestone: Milestone) -> None:
    """Keep the talk's words as a version, before others take their place. It raises InputError."""
    keys = keys_of(talk)
    if keys and talk.transcript.words:
        versions.keep(keys[0], to_document(talk.document.snapshot()), milestone=milestone)


def restore(talk: Talk, version: Version, prompts: Prompts, messages: Messages) -> None:
    """Bring a version back, as an edit. A talk whose document is damaged opens with it."""
    try:
        transcript = version.read()
        recording = talk.transcript.recording or talk.source.recording
        if talk.course or recording:
            transcript = replace(transcript, recording=recording)
        if not talk.is_editable:
            _open_with_version(talk, transcript)
        elif (agreed := _ask_about_redactions(talk, transcript, prompts)) is not None:
            keep_milestone(talk, Milestone.RESTORED)
            talk.edit(talk.transcript, agreed, name="Going Back to an Earlier Version")
        else:
            return
    except InputError as error:
        messages.problem.emit(str(error))
        return
    messages.done.emit("The earlier version is back")


def _ask_about_redactions(talk: Talk, version: Transcript, prompts: Prompts) -> Transcript | None:
    """Return the version with the redactions that it is to have, or None for Cancel."""
    lost = describe_lost_redactions(talk.transcript, version)
    if not lost:
        return version
    question = (
        f"That version lacks {lost} that “{talk.title}” has now, so it would bring back "
        "what you removed."
    )
    answer = prompts.ask(question, "Keep It Removed", "Bring It Back")
    if answer == "Keep It Removed":
        return carry_over(talk.transcript, version)
    return version if answer else None


def _open_with_version(talk: Talk, version: Transcript) -> None:
    """Give a talk with no words an earlier version's, without what it has had removed."""
    source = talk.source
    if lecture := talk.lecture:
        version = with_redactions(version, lecture.redactions)
    if predecessor := source.pop_predecessor():
        version = carry_over(predecessor, version)
    if kept := source.pop_kept():
        talk.document.take_kept(kept)
    if not talk.document.path and source.is_document:
        talk.document.set_file(source.path.absolute(), None)
    if path := talk.document.path:  # what it holds is replaced at the user's wish
        talk.document.set_file(path, compute_checksum(path))
    talk.begin_editing(version)
    talk.document.mark_unsaved()
