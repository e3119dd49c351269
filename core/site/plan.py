"""What publishing will add, change and remove, as a value that can be shown before it is done."""

from dataclasses import dataclass, field
from enum import Enum
from pathlib import Path

from core.course.comparing import Comparison
from core.course.record import Course, File, Lecture
from core.formats.writers import ExportOptions
from core.glossary import Glossary
from core.redaction.offers import Suggestion
from core.site.manifest import BuildStamp
from core.transcript import Transcript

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
        """Afterwards."""
        return self not in (Step.REMOVE, Step.NONE)


@dataclass(frozen=True)
class Request:
    """How a course is to be published."""

    site: Path
    options: ExportOptions = field(default_factory=ExportOptions)
    title: str = ""  # if not the course's own
    glossary: Glossary = field(default_factory=Glossary)  # beside the course's terms
    language: str | None = None
    zip_file: Path | None = None
    takes_over: bool = False  # another course's site
    can_hear: bool = True  # talks that have no words yet; if not, they are left out
    accepts_chapters: bool = False  # all that are suggested; the documents stay as they are
    allows_restored: frozenset[str] = frozenset()  # ids of talks that may expose what they do


@dataclass(frozen=True)
class FilePlan:
    """Slides or notes."""

    file: File
    name: str  # in the site
    signature: str
    step: Step
    note: str = ""  # why it starts unticked, if it cannot be cleaned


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
    size: int = 0  # in bytes, without its slides; an estimate until it is made
    note: str = ""
    is_problem: bool = False  # then `note` says why it is not as the lecturer chose
    needs_hearing: bool = False
    made: BuildStamp | None = None
    media_signature: str = ""
    words: Transcript | None = None  # if its files have to be made
    files: tuple[FilePlan, ...] = ()
    audible: tuple[Suggestion, ...] = ()  # speech whose words were only deleted
    redactions: RedactionCounts = RedactionCounts()
    exposes: str = ""  # what it would put back online; it stays set once that is allowed
    is_refused: bool = False  # because of `exposes`
    is_forced_offline: bool = False  # something new must leave the site, and it cannot be built

    @property
    def unchecked(self) -> int:
        """Return the number of places that the lecturer has still to check."""
        return self.made.unchecked if self.made else 0


@dataclass(frozen=True)
class Plan:
    course: Course  # with its id and addresses
    request: Request
    talks: tuple[TalkPlan, ...]
    doubts: tuple[str, ...]
    comparison: Comparison  # that it was made from
    outdated_zips: tuple[Path, ...] = ()  # they hold what is now removed, and will be deleted

    @property
    def title(self) -> str:
        return self.request.title or self.course.name

    @property
    def sizes(self) -> list[tuple[str, int]]:
        online = [talk for talk in self.talks if talk.step.is_online]
        files = (own for talk in online for own in talk.files if own.step.is_online)
        return [*((t.title, t.size) for t in online), *((f.file.name, f.file.size) for f in files)]

    @property
    def size(self) -> int:
        return sum(size for _, size in self.sizes)


def size_text(size: int) -> str:
    if size >= 10**9:
        return f"{size / 10**9:.1f} GB"
    return f"{size / 10**6:.0f} MB" if size >= 10**7 else f"{max(size / 10**6, 0.1):.1f} MB"


def size_cautions(sizes: list[tuple[str, int]], is_zipped: bool) -> list[str]:
    """Where the site is past a host's usual limits."""
    large = [name for name, size in sizes if size > GITHUB_FILE_BYTES]
    total, cautions = sum(size for _, size in sizes), []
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
