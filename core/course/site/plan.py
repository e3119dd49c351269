"""What publishing will add, change and remove, as a value that can be shown before it is done.

A plan is made from the course as it is now, the manifest of the live site, and a `Request`. It has
a `Step` for each talk and each shared file. The dialog shows it, `--dry-run` prints it, and
`publishing.publish` carries it out.

**One rule decides what may get out** (`protection`). The manifest and the course's record both
remember what was cut, muted, hidden, dropped or held back, so either can be lost, as can the
document. Each talk is compared with them in two directions:

* If it would *expose* something that they remember, it is refused until the lecturer agrees. A
  refused talk stays online as it was.
* If it *removes* something that is online, its files are withdrawn. If it then cannot be built,
  because it is refused too or for any other reason, it stays offline.

A talk's date, description and group are not made from its words. They go wherever the talk does:
they are today's while it is online, and leave with it.

**It is carried out in this order**, under the site's lock:

1. The plan is made again, with the record as it is by then. A talk goes ahead only as it was shown.
2. `withdrawal` deletes what must go, old zips included. That needs no free room.
3. `build` writes the new files into a staging folder outside the site.
4. If nothing was held back meanwhile, they are renamed into the site. Otherwise, back to 1.

So a failure, a full disk or a kill after step 2 can leave a talk offline, but none that says more
than it should.
"""

import pickle
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum
from pathlib import Path

from core.course.comparing import Comparison
from core.course.details import NO_DETAILS, TalkDetails
from core.course.record import Course, File, Lecture
from core.course.site.manifest import BuildStamp, Protection
from core.exporters.writers import ExportOptions
from core.redaction.offers import Suggestion
from core.redaction.redactions import Redactions
from core.transcript.glossary import Glossary
from core.transcript.model import PageReference, Transcript

Progress = Callable[[str, int, int], None]  # what is being done, and how far; it may raise to stop

GITHUB_FILE_BYTES = 100 * 2**20
GITHUB_SITE_BYTES = 10**9
_UPLOAD_BYTES = 500 * 10**6  # Canvas gives a course so much by default, and Moodle often less


class Step(Enum):
    ADD = "Added"
    CHANGE = "Changed"
    SAME = "Unchanged"
    STAY = "Stays as it was"  # it cannot be brought up to date
    REMOVE = "Removed"
    NONE = "Not published"

    @property
    def is_online(self) -> bool:
        """Tell whether it is online afterwards."""
        return self not in (Step.REMOVE, Step.NONE)

    @property
    def is_up_to_date(self) -> bool:
        """Tell whether the site will match the course."""
        return self in (Step.ADD, Step.CHANGE, Step.SAME)


@dataclass(frozen=True)
class Request:
    """This says how a course is to be published."""

    site: Path
    options: ExportOptions = field(default_factory=ExportOptions)
    title: str = ""  # if not the course's own
    glossary: Glossary = field(default_factory=Glossary)  # beside the course's terms
    language: str | None = None
    zip_file: Path | None = None
    takes_over: bool = False  # another course's site
    can_transcribe: bool = True  # talks that have no words yet; if not, they are left out
    accepts_chapters: bool = False  # all that are suggested; the documents stay as they are
    allows_restored: frozenset[str] = frozenset()  # ids of talks that may expose what they do


class PackedTranscript:
    """This keeps a transcript compressed in memory, so that a whole course of them fits."""

    def __init__(self, transcript: Transcript) -> None:
        self._packed = zlib.compress(pickle.dumps(transcript), level=1)

    def unpack(self) -> Transcript:
        transcript: Transcript = pickle.loads(zlib.decompress(self._packed))
        return transcript


@dataclass(frozen=True)
class FilePlan:
    """This is the plan for one file of slides or notes."""

    file: File
    name: str  # in the site
    signature: str
    step: Step
    note: str = ""  # why it starts unticked, if it cannot be cleaned
    withheld: tuple[PageReference, ...] = ()  # the pages of dropped slides, which its copy lacks


@dataclass(frozen=True)
class RedactionCounts:
    cuts: int = 0
    mutes: int = 0
    hidden: int = 0


@dataclass(frozen=True)
class TalkPlan:
    lecture: Lecture
    title: str
    step: Step
    details: TalkDetails = NO_DETAILS
    size: int = 0  # in bytes, without its slides; an estimate until it is made
    note: str = ""
    is_problem: bool = False  # then `note` says why it is not as the lecturer chose
    needs_transcription: bool = False
    stamp: BuildStamp | None = None
    media_signature: str = ""
    words: PackedTranscript | None = None  # if its files have to be made
    files: tuple[FilePlan, ...] = ()
    audible: tuple[Suggestion, ...] = ()  # speech whose words were only deleted
    removed: Redactions = field(default_factory=Redactions)  # as its words have it now
    exposes: str = ""  # what it would put back online; it stays set once that is allowed
    is_refused: bool = False  # because of `exposes`
    is_withdrawn: bool = False  # its files online hold something that must go
    protection: Protection = field(default_factory=Protection)  # until it is up to date

    @property
    def unchecked(self) -> int:
        """Return the number of places that the lecturer has still to check."""
        return self.stamp.unchecked if self.stamp else 0

    @property
    def redactions(self) -> RedactionCounts:
        removed = self.removed
        return RedactionCounts(len(removed.cuts), len(removed.mutes), len(removed.hidden))

    @property
    def is_forced_offline(self) -> bool:
        """Tell whether something new must leave the site, and the talk cannot be built."""
        return self.is_withdrawn and self.is_problem


@dataclass(frozen=True)
class SitePlan:
    course: Course  # with its id and slugs
    request: Request
    talks: tuple[TalkPlan, ...]
    doubts: tuple[str, ...]
    comparison: Comparison  # that it was made from
    outdated_zips: tuple[Path, ...] = ()  # they hold what is now removed, and will be deleted
    protections: Mapping[str, Protection] = field(default_factory=dict)  # for the manifest

    @property
    def title(self) -> str:
        return self.request.title or self.course.name

    @property
    def removes_something(self) -> bool:
        files = [file for talk in self.talks for file in talk.files]
        return (
            bool(self.outdated_zips)
            or any(talk.is_withdrawn or talk.step == Step.REMOVE for talk in self.talks)
            or any(file.step == Step.REMOVE for file in files)
        )

    @property
    def sizes(self) -> list[tuple[str, int]]:
        online = [talk for talk in self.talks if talk.step.is_online]
        files = [shared.file for talk in online for shared in talk.files if shared.step.is_online]
        return [
            *((talk.title, talk.size) for talk in online),
            *((file.name, file.size) for file in files),
        ]

    @property
    def size(self) -> int:
        return sum(size for _, size in self.sizes)


def offline_note(cause: str) -> str:
    return f"{cause}; it is taken offline, since the site has what is now removed or held back"


def size_text(size: int) -> str:
    if size >= 10**9:
        return f"{size / 10**9:.1f} GB"
    return f"{size / 10**6:.0f} MB" if size >= 10**7 else f"{max(size / 10**6, 0.1):.1f} MB"


def size_cautions(sizes: list[tuple[str, int]], is_zipped: bool) -> list[str]:
    """Say where the site is past a host's usual limits."""
    large = [name for name, size in sizes if size > GITHUB_FILE_BYTES]
    total = sum(size for _, size in sizes)
    cautions = []
    if large:
        subject = (
            f"{large[0]} is" if len(large) == 1 else f"{large[0]} and {len(large) - 1} more are"
        )
        cautions.append(f"{subject} over the 100 MiB that GitHub takes for one file")
    if is_zipped and total > _UPLOAD_BYTES:
        cautions.append(
            f"{size_text(total)} is more than many learning platforms take in one upload"
        )
    elif total > GITHUB_SITE_BYTES:
        cautions.append(f"{size_text(total)} is over the 1 GB that GitHub Pages takes for a site")
    if cautions:
        cautions[-1] += "; a smaller picture, or sound only, takes less"
    return cautions
