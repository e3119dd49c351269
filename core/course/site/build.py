"""Staging a plan's site: the talks that are written anew, those that are kept, and their links."""

from concurrent.futures import CancelledError
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from core.base.errors import InputError, explain_error
from core.base.file_types import select_decks
from core.base.files import write_atomically
from core.course.site import index
from core.course.site.folder import SiteFolder
from core.course.site.links import neighbours, relink
from core.course.site.manifest import INDEX, Manifest, TalkEntry, is_page, is_slides, page_file
from core.course.site.plan import FilePlan, Progress, SitePlan, Step, TalkPlan, offline_note
from core.course.site.protection import key_of, protection_once_published
from core.course.site.talk_files import TalkWriter, check_is_unchanged
from core.exporters.html.frame import MAX_PAGE_BYTES
from core.slides.sharing import shared_copy


@dataclass
class Report:
    published: int = 0  # talks that are online as they are now
    written: int = 0  # files
    size: int = 0  # of the whole site
    is_packed: bool = False
    left_out: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)


class SiteBuilder:
    """This stages the new site of a plan whose removals are done."""

    def __init__(self, plan: SitePlan, site: SiteFolder, progress: Progress) -> None:
        self._plan = plan
        self._site = site
        self._progress = progress
        self._entries: dict[str, TalkEntry] = {}
        self._new_pages: dict[str, bytes] = {}
        self.up_to_date: list[TalkPlan] = []
        self.report = Report()

    def stage_talks(self) -> None:
        self._site.start_build()
        for number, talk in enumerate(self._plan.talks):
            self._progress("Writing the pages", number, len(self._plan.talks))
            if talk.is_problem:
                self._leave_out(talk, talk.note)
            elif talk.step.is_online:
                self._stage_talk(talk)

    @property
    def has_talks(self) -> bool:
        return bool(self._entries)

    def stage_links(self) -> Manifest:
        """Stage the pages and the index, and return the manifest that describes the new site."""
        site = self._site
        settled = {
            key_of(talk.lecture): protection_once_published(talk) for talk in self.up_to_date
        }
        manifest = replace(
            site.live,
            title=self._plan.title,
            introduction=self._plan.course.introduction,
            talks=self._entries,
            protections={**site.live.protections, **settled},
        )
        for before, slug, after in neighbours(list(self._entries)):
            name = page_file(slug)
            page = self._new_pages.get(slug) or site.read(name)
            site.add_bytes(name, relink(page, manifest, before, slug, after))
        first_page = index.to_index(manifest)
        site.add_bytes(INDEX, first_page)
        if len(first_page) > MAX_PAGE_BYTES:
            caution = "the first page is over the 128 KB that Canvas serves itself"
            self.report.cautions.append(caution)
        return manifest

    def _stage_talk(self, talk: TalkPlan) -> None:
        try:
            with self._site.all_or_nothing():
                entry = self._write(talk) if talk.words else self._keep(talk)
                self._enter(talk, entry)
        except CancelledError:
            raise
        except Exception as error:  # one talk's fault must not stop the others
            self._new_pages.pop(talk.lecture.slug, None)
            cause = explain_error(error, talk.lecture.name)
            self._leave_out(talk, offline_note(cause) if talk.is_withdrawn else cause)
            return
        self.up_to_date.append(talk)
        if talk.note:
            self.report.cautions.append(f"{talk.title}: {talk.note}")

    def _leave_out(self, talk: TalkPlan, cause: str) -> None:
        if talk.lecture.slug not in self._site.live.slugs:
            self.report.left_out.append(cause)
            return
        self.report.left_out.append(f"{cause}; it stays online as it was")
        self._enter(talk, self._keep(talk))

    def _write(self, talk: TalkPlan) -> TalkEntry:
        assert talk.words
        words = talk.words.unpack()
        decks = [
            shared
            for shared in talk.files
            if set(select_decks([self._plan.course.path_of(shared.file)])) & set(words.decks)
        ]
        for deck in decks:
            check_is_unchanged(self._plan.course.path_of(deck.file), deck.file)
        writer = TalkWriter(self._plan, talk, self._site, self._progress)
        entry, self._new_pages[talk.lecture.slug] = writer.write(words)
        self.report.left_out += writer.left_out
        self.report.cautions += writer.cautions
        return replace(entry, decks=tuple(deck.name for deck in decks))

    def _keep(self, talk: TalkPlan) -> TalkEntry:
        """Carry the talk's files over, apart from its slides and redirections."""
        live = self._site.live
        entry = live.talks[talk.lecture.slug]
        others = [name for name in entry.files if not (is_page(name) or is_slides(name))]
        for name in others:
            self._site.keep_unchanged(name)
        card = entry.card
        if card.picture and not (live.folder / card.picture).is_file():  # a kill came in between
            card = replace(card, picture="")
        return replace(entry, card=card, files=(page_file(talk.lecture.slug), *others))

    def _enter(self, talk: TalkPlan, entry: TalkEntry) -> None:
        """Give the talk its place in the new site, with its details, slides and redirections."""
        files = list(entry.files)
        for shared in talk.files:
            is_held_knowingly = shared.file.decided_ns and not shared.step.is_online
            if shared.note and not is_held_knowingly:
                outcome = "" if shared.step.is_online else "; so it is not shared"
                self.report.cautions.append(f"{shared.file.name}: {shared.note}{outcome}")
            if shared.step.is_online and self._share(shared):
                files.append(shared.name)
        for old_slug in talk.lecture.old_slugs:
            self._site.add_bytes(page_file(old_slug), index.redirection(files[0]))
            files.append(page_file(old_slug))
        card = replace(entry.card, details=talk.details)
        self._entries[talk.lecture.slug] = replace(entry, card=card, files=tuple(files))

    def _share(self, shared: FilePlan) -> bool:
        """Stage a file of slides or notes. If that fails, an older and less clean copy goes too."""
        path = self._plan.course.path_of(shared.file)
        try:
            if shared.step == Step.STAY:
                self._site.keep_unchanged(shared.name)
            else:
                self._site.add(shared.name, shared.signature, partial(_write_shared, path, shared))
        except (InputError, OSError) as error:
            self.report.left_out.append(explain_error(error, path))
            return False
        return True


def _write_shared(source: Path, shared: FilePlan, target: Path) -> None:
    check_is_unchanged(source, shared.file)
    write_atomically(target, shared_copy(source, shared.withheld))
