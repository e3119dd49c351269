"""The three kinds of change list: what each compares, and what it does with the user's choice."""

from collections.abc import Sequence
from functools import partial

from core.review import unseen
from core.review.differences import find_differences, reject, take_back
from core.session.changes.change_list import ChangeList, Comparison, Wording
from core.session.course_edits import CourseEdits, TranscriptChange
from core.session.playback import Playback
from core.session.talk import Talk
from core.transcript.model import Transcript, without_change_notes
from core.transcript.prose import format_count
from core.transcript.step_names import name_replacing


def _name_rejection(count: int) -> str:
    return f"Rejecting {format_count(count, 'Change')}"


class UnseenChanges(ChangeList):
    """What was changed in some talks without the user's typing it."""

    wording = Wording(
        title="Changes",
        help="These places were changed without your typing. Select one to listen to it, and "
        "untick it to have it back as it was.",
        old_heading="Was",
        new_heading="Is now",
        accept="Keep What Is Ticked",
    )

    def __init__(
        self, talks: Sequence[Talk], course_edits: CourseEdits, playback: Playback
    ) -> None:
        self._course_edits = course_edits
        super().__init__(course_edits.read_talks(talks), playback)

    def _compare(self, transcript: Transcript) -> Comparison:
        last_seen, differences = unseen.find_unseen(transcript)
        return Comparison(last_seen, transcript, differences)

    def conclude(self) -> None:
        for talk in self.talks:
            rejected_count = sum(self.rows[number].talk is talk for number in self._rejected_rows)
            if talk.is_editable and not rejected_count:  # one Undo still takes the change back
                self._mark_seen(talk)
            else:
                self._course_edits.edit_talk(
                    talk, partial(self._resolve, talk), _name_rejection(rejected_count)
                )

    def _mark_seen(self, talk: Talk) -> None:
        talk.document.amend(lambda transcript, _held_words: self._resolve(talk, transcript))

    def _resolve(self, talk: Talk, transcript: Transcript) -> Transcript:
        """Take back what was rejected, and leave a note only of what was never listed."""
        comparison = self._compare(transcript)
        verdicts = self._verdicts(talk, comparison)
        last_seen = comparison.old
        resolved = reject(last_seen, transcript, verdicts.rejected)
        kept = set(verdicts.kept)
        not_kept = [found for found in find_differences(last_seen, transcript) if found not in kept]
        now_seen = take_back(last_seen, transcript, not_kept)
        return unseen.with_notes(now_seen, resolved, find_differences(now_seen, resolved))


class ChangesSinceVersion(ChangeList):
    """What differs between an earlier version of an open talk and its present words."""

    wording = Wording(
        title="Earlier Versions",
        help="Select a place to listen to it. Untick it to have only that back as it was.",
        old_heading="Was",
        new_heading="Is now",
        accept="Take Back What Is Unticked",
    )

    def __init__(self, talk: Talk, version: Transcript, playback: Playback) -> None:
        self._talk = talk
        self._version = version
        super().__init__({talk: talk.transcript}, playback)

    def _compare(self, transcript: Transcript) -> Comparison:
        return Comparison(self._version, transcript, find_differences(self._version, transcript))

    def conclude(self) -> None:
        transcript = self._talk.transcript
        rejected = self._verdicts(self._talk, self._compare(transcript)).rejected
        restored = reject(without_change_notes(self._version), transcript, rejected)
        self._talk.edit(transcript, restored, name=_name_rejection(len(rejected)))


class ProposedReplacement(ChangeList):
    """The uses of an everyday word in a talk or its course, before any is replaced."""

    def __init__(
        self,
        origin: Talk,
        old_text: str,
        replace_all: TranscriptChange,
        course_edits: CourseEdits,
        playback: Playback,
    ) -> None:
        self.wording = Wording(
            title="Replace",
            help=f"“{old_text}” is everyday language, so it may be right in some of these places. "
            "Select one to listen to it, and untick it to leave it as it is.",
            old_heading="Is now",
            new_heading="Would be",
            accept="Replace What Is Ticked",
            nothing_to_list=f"“{old_text}” is said nowhere else",
        )
        self._origin = origin
        self._step_name = name_replacing(old_text)
        self._replace_all = replace_all
        self._course_edits = course_edits
        super().__init__(course_edits.read_talks(course_edits.talks_with(origin)), playback)

    def _compare(self, transcript: Transcript) -> Comparison:
        replaced = self._replace_all(transcript)
        return Comparison(transcript, replaced, find_differences(transcript, replaced))

    def conclude(self) -> None:
        if self.rejected_count < len(self.rows):
            self._course_edits.apply_to_each(self._origin, self._replace_ticked, self._step_name)

    def _replace_ticked(self, talk: Talk, transcript: Transcript) -> Transcript:
        comparison = self._compare(transcript)
        verdicts = self._verdicts(talk, comparison)
        left_alone = sorted(
            [*verdicts.rejected, *verdicts.unlisted], key=lambda found: found.old.start
        )
        return take_back(transcript, comparison.new, left_alone)
