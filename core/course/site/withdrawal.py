"""Taking off a site all that its plan removes, before anything is built and with no free room."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from core.base.errors import InputError, explain_error
from core.base.files import clear_leftovers
from core.course.site.folder import SiteFolder
from core.course.site.index import to_index
from core.course.site.links import neighbours, relink
from core.course.site.manifest import (
    INDEX,
    Manifest,
    TalkEntry,
    is_page,
    is_slides,
    page_file,
    search_file,
)
from core.course.site.migration import search_files_in_index
from core.course.site.plan import SitePlan
from core.course.site.scorm import package_folders
from resources.file_system import delete_file


@dataclass
class Withdrawal:
    deleted_zips: list[Path] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)  # each is something that is still there

    @contextmanager
    def attempt(self, consequence: str) -> Iterator[None]:
        """Note a failure and go on, so that one stubborn file does not keep the others online."""
        try:
            yield
        except (InputError, OSError) as error:
            self.failures.append(f"{explain_error(error)}; {consequence}")


def still_signature(media_signature: str) -> str:
    return f"{media_signature}-still"


def _staying_talks(plan: SitePlan, live: Manifest) -> dict[str, TalkEntry]:
    """Return the talks whose files may stay for now, without the slides that they stop sharing."""
    planned = {talk.lecture.slug: talk for talk in plan.talks}
    staying = {}
    for slug, entry in live.talks.items():
        talk = planned.get(slug)
        if talk and talk.step.is_online and not talk.is_withdrawn and slug in live.slugs:
            shared = {file.name for file in talk.files if file.step.is_online}
            files = tuple(name for name in entry.files if name in shared or not is_slides(name))
            staying[slug] = replace(entry, files=files)
    return staying


def _staying_files(plan: SitePlan, live: Manifest, talks: dict[str, TalkEntry]) -> dict[str, str]:
    """Return their files, and any copy of a recording that the new site has just as it is."""
    names = {INDEX, *(name for talk in talks.values() for name in talk.files)}
    wanted = {talk.media_signature for talk in plan.talks if talk.media_signature}
    wanted |= set(map(still_signature, wanted))
    return {
        name: mark
        for name, mark in live.files.items()
        if name in names or mark.partition(":")[0] in wanted
    }


def _write_search_files(site: SiteFolder, left: Manifest) -> dict[str, str]:
    """Move the search data out of an index of version 1, and return the new files' marks."""
    lacking = [slug for slug in left.talks if not (left.folder / search_file(slug)).exists()]
    data = search_files_in_index(left) if lacking else {}
    marks = {}
    for slug in lacking:
        with suppress(InputError, OSError):
            marks[search_file(slug)] = site.rewrite(search_file(slug), data.get(slug, b""))
    return marks


def _rewrite_index(site: SiteFolder, left: Manifest, outcome: Withdrawal) -> dict[str, str]:
    try:
        return {INDEX: site.rewrite(INDEX, to_index(left))}
    except (InputError, OSError):
        with outcome.attempt("it still lists what was removed"):
            site.delete(INDEX)
        return {}


def _rewrite_links(
    site: SiteFolder, old: Manifest, left: Manifest, outcome: Withdrawal
) -> dict[str, str]:
    """Drop the links to what is gone. None is added, so that each page gets shorter."""
    marks = {}
    for before, slug, after in neighbours(list(old.talks)):
        if slug not in left.talks:
            continue
        has_lost_neighbour = any(other and other not in left.talks for other in (before, after))
        if has_lost_neighbour or left.talks[slug] != old.talks[slug]:
            name = page_file(slug)
            with outcome.attempt(f"{name} still has a link to what was removed"):
                page = relink(site.read(name), left, before, slug, after)
                marks[name] = site.rewrite(name, page)
    return marks


def withdraw(plan: SitePlan, site: SiteFolder) -> Withdrawal:
    """Note in the manifest what is protected, delete what must go, and mend the links to it."""
    outcome = Withdrawal()
    old = replace(site.live, course=plan.course.id, protections=plan.protections)
    with suppress(InputError, OSError):  # deleting may make the room for it
        site.save_manifest(old)

    talks = _staying_talks(plan, old)
    files = _staying_files(plan, old, talks)
    for name in sorted(old.files.keys() - files.keys(), key=is_page, reverse=True):
        files[name] = ""  # it stays listed unless it is deleted
        with outcome.attempt("it must be deleted by hand"):
            site.delete(name)
            del files[name]
    for path in plan.outdated_zips:
        with outcome.attempt("it holds what is now removed, and must be deleted by hand"):
            delete_file(path.resolve())
            outcome.deleted_zips.append(path)
    for folder in package_folders(plan):
        clear_leftovers(folder)

    left = replace(old, files=files, talks=talks)
    marks = _write_search_files(site, left)
    if talks != old.talks:
        marks |= _rewrite_index(site, left, outcome)
        marks |= _rewrite_links(site, old, left, outcome)
    with outcome.attempt("the site may not remember what was removed; publish again"):
        site.save_manifest(replace(left, files=files | marks))
    return outcome
