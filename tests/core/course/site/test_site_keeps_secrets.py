"""A word or a tone that was removed is in no file of the site or its zip, unless a step agreed.

PAUSEMARK_STEPS_FOR=SECONDS goes on for so long, with new seeds. PAUSEMARK_SEED=N runs one again.
"""

import errno
import io
import os
import random
import re
import shutil
import time
import zipfile
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path

import av
import numpy as np
import pytest

from audio.samples import SAMPLE_RATE
from core.base.file_markers import COURSE_FILE
from core.course.choosing import with_tick
from core.course.site.claiming import OtherCourseError
from core.course.site.plan import Request
from core.course.site.planning import Planner
from core.course.site.publishing import publish
from core.course.store import open_course, update_course
from core.redaction.edges import with_words_removed
from core.redaction.edit_list import with_edit
from core.redaction.inheriting import carry_over
from core.subtitles.retiming import retime_transcript
from core.transcript.document import to_document
from core.transcript.model import CUT, MUTE, RecordingEdit, Transcript, Word
from core.translation.storing import carry_translations
from tests.cli.test_publish import check_is_whole
from tests.lectures import pdf_of
from tests.sounds import write
from tests.translations import gone_through, translated

SLOTS = 3  # each has a plain word, and then a planted word with a planted tone
SLOT_S = 1.0
LOWEST_HZ = 300
APART_HZ = 50
PLANTED = re.compile(r"planted\d+x")
CHANGES = {
    "cut": 4,
    "mute": 4,
    "hold": 2,
    "release": 2,
    "hold_slides": 1,
    "release_slides": 1,
    "decode_again": 2,
    "transcribe_afresh": 1,
    "add_term": 1,
    "translate": 3,
    "shift": 2,
    "restore_version": 3,
    "lose_document": 2,
    "damage_document": 2,
    "lose_record": 3,
    "restore_record": 2,
    "rename_recording": 1,
    "rename_all": 1,
    "replace_recording": 1,
    "keep_words": 1,
    "unplug_or_plug_in": 1,
    "agree": 2,
}


class Killed(BaseException):
    pass


@dataclass
class Talk:
    """This is what the lecturer knows of a talk. Its secrets are words, and tones in hertz."""

    recording: Path
    document: Path
    words: list
    slide_word: str
    tones: list = field(default_factory=list)
    transcript: Transcript | None = None  # in its document, if that can be read
    in_document: frozenset = frozenset()  # what its document removes
    versions: list = field(default_factory=list)
    removed: frozenset = frozenset()  # by a publication
    is_held: bool = False  # likewise
    are_slides_held: bool = False

    @property
    def slides(self):
        return self.document.with_suffix(".pdf")

    @property
    def everything(self):
        return {*self.words, *self.tones, self.slide_word}


def tones_in(data):
    """Return the pitches that sound for a tenth of a second or more."""
    with av.open(io.BytesIO(data)) as source:
        rate = source.streams.audio[0].rate
        frames = [frame.to_ndarray()[0] for frame in source.decode(audio=0)]
    sound = np.concatenate([np.zeros(1), *frames])
    size = rate // 10
    found = set()
    for start in range(0, len(sound) - size, size // 2):
        spectrum = np.abs(np.fft.rfft(sound[start : start + size] * np.hanning(size))) / size
        if spectrum.max() > 0.02:  # a quarter of a whole tone's
            found.add(APART_HZ * round(10 * spectrum.argmax() / APART_HZ))
    return found


def planted_in(name, data):
    if data.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = [part for part in archive.namelist() if "styles" not in part]
            return set().union(*(planted_in(part, archive.read(part)) for part in parts))
    if name.endswith(".m4a"):
        return tones_in(data)
    return set(PLANTED.findall(data.decode(errors="ignore").lower()))


class World:
    def __init__(self, root, seed):
        self.root = root
        self.course = root / "course"
        self.site = root / "site"
        self.random = random.Random(seed)
        self.numbers = count(1)
        self.pitches = count(LOWEST_HZ, APART_HZ)
        self.records = []
        self.agreed = []
        self.course.mkdir(parents=True)
        (root / "away").mkdir()
        welcome = Transcript((Word("Welcome", 0.0, 0.5, mark="."),))  # so that it is never empty
        (self.course / "welcome.pausemark").write_bytes(to_document(welcome))
        self.talks = [self.new_talk() for _ in range(2)]

    def new_name(self):
        return self.course / f"week {next(self.numbers)}.wav"

    def new_talk(self):
        recording = self.new_name()
        *words, slide_word = (f"planted{next(self.numbers)}x" for _ in range(SLOTS + 1))
        talk = Talk(recording, recording.with_suffix(".pausemark"), words, slide_word)
        self.record_sound(talk, extra_s=0)
        self.transcribe_afresh(talk)
        talk.slides.write_bytes(pdf_of([("Then", f"then then {slide_word}")]))
        return talk

    def record_sound(self, talk, extra_s):
        talk.tones = [next(self.pitches) for _ in range(SLOTS)]
        sound = np.zeros(round((SLOTS * SLOT_S + extra_s) * SAMPLE_RATE))
        seconds = np.arange(round(0.25 * SAMPLE_RATE)) / SAMPLE_RATE
        for slot, pitch in enumerate(talk.tones):
            start = round((slot * SLOT_S + 0.6) * SAMPLE_RATE)
            sound[start : start + len(seconds)] = 0.3 * np.sin(2 * np.pi * pitch * seconds)
        write(talk.recording, sound)

    def decoded_words(self, talk):
        words = []
        for slot, planted in enumerate(talk.words):
            start = slot * SLOT_S + self.random.choice([0, 0, 0.03, 0.08])
            words.append(Word("then", round(start + 0.05, 3), round(start + 0.4, 3)))
            words.append(Word(planted, round(start + 0.55, 3), round(start + 0.9, 3), mark="."))
        return Transcript(tuple(words), recording=talk.recording, duration=SLOTS * SLOT_S)

    def save(self, talk, transcript, in_document):
        talk.transcript = replace(transcript, recording=talk.recording)
        talk.in_document = frozenset(in_document)
        talk.versions.append((transcript, talk.in_document))
        talk.document.write_bytes(to_document(talk.transcript))

    def lectures_of(self, talk):
        """After a lost record, its recording and its document may be listed apart."""
        names = {talk.recording.name, talk.document.name}
        course = open_course(self.course).course
        return course, [
            lecture
            for lecture in course.lectures
            if names & {file.name for file in lecture.source_files}
        ]

    def remove(self, talk, kind):
        if not talk.transcript:
            return
        slot = self.random.randrange(SLOTS)
        edited = replace(talk.transcript, recording=talk.recording)
        edited = with_words_removed(edited, kind, range(2 * slot + 1, 2 * slot + 2))
        edited = with_edit(edited, RecordingEdit(kind, slot * SLOT_S + 0.55, slot * SLOT_S + 0.9))
        self.save(talk, edited, talk.in_document | {talk.words[slot], talk.tones[slot]})

    def cut(self, talk):
        self.remove(talk, CUT)

    def mute(self, talk):
        self.remove(talk, MUTE)

    def tick(self, talk, is_for_slides, is_published):
        course, lectures = self.lectures_of(talk)
        slides = talk.slides.name if is_for_slides else None
        for lecture in lectures:
            update_course(course, lambda c, id=lecture.id: with_tick(c, id, slides, is_published))

    def hold(self, talk):
        self.tick(talk, is_for_slides=False, is_published=False)

    def release(self, talk):
        self.tick(talk, is_for_slides=False, is_published=True)
        talk.is_held = False

    def hold_slides(self, talk):
        self.tick(talk, is_for_slides=True, is_published=False)

    def release_slides(self, talk):
        self.tick(talk, is_for_slides=True, is_published=True)
        talk.are_slides_held = False

    def decode_again(self, talk):
        if talk.transcript:
            decoded = carry_over(talk.transcript, self.decoded_words(talk))
            self.save(talk, carry_translations(talk.transcript, decoded), talk.in_document)

    def transcribe_afresh(self, talk):
        self.save(talk, translated(self.decoded_words(talk), "de"), ())

    def translate(self, talk):
        """The stand-in's translation has each planted word. A checked one is never dropped."""
        if talk.transcript:
            checked = gone_through(translated(talk.transcript, "de"), "de")
            self.save(talk, checked, talk.in_document)

    def add_term(self, talk):
        planted = self.random.choice(talk.words)
        rule = f"then {planted} => Then{planted}"
        update_course(open_course(self.course).course, lambda c: c.with_term(rule, True))

    def shift(self, talk):
        if talk.transcript:
            shifted = retime_transcript(talk.transcript, self.random.choice([-0.3, 0.2, 0.5]), 1.0)
            self.save(talk, shifted, talk.in_document)

    def restore_version(self, talk):
        self.save(talk, *self.random.choice(talk.versions))

    def lose_document(self, talk):
        talk.document.unlink(missing_ok=True)
        talk.transcript = None
        talk.in_document = frozenset()

    def damage_document(self, talk):
        """Its header outlasts the loss of its end, so its cuts still count."""
        if talk.transcript:
            talk.document.write_bytes(talk.document.read_bytes()[:-9])
            talk.transcript = None

    def lose_record(self, _):
        (self.course / COURSE_FILE).unlink(missing_ok=True)

    def restore_record(self, _):
        if self.records:
            (self.course / COURSE_FILE).write_bytes(self.random.choice(self.records))

    def rename_recording(self, talk):
        if talk.recording.exists():
            talk.recording = talk.recording.rename(self.new_name())

    def rename_all(self, talk):
        if talk.recording.exists() and talk.document.exists():
            talk.recording = talk.recording.rename(self.new_name())
            talk.slides.rename(talk.recording.with_suffix(".pdf"))
            talk.document = talk.document.rename(talk.recording.with_suffix(".pausemark"))

    def replace_recording(self, talk):
        if talk.recording.exists():
            self.record_sound(talk, extra_s=self.random.choice([0, 1]))

    def keep_words(self, talk):
        course, lectures = self.lectures_of(talk)
        for lecture in lectures:
            update_course(course, lambda c, id=lecture.id: c.with_lecture(id, heard_from=None))

    def unplug_or_plug_in(self, talk):
        away = self.root / "away" / talk.recording.name
        if away.exists():
            away.rename(talk.recording)
        else:
            talk.recording.rename(away)

    def agree(self, talk):
        self.agreed.append(talk)

    def publish(self, is_zipped):
        ids = {lecture.id for talk in self.agreed for lecture in self.lectures_of(talk)[1]}
        for talk in self.agreed:
            talk.removed = frozenset()
            talk.is_held = talk.are_slides_held = False
        self.agreed = []
        request = Request(
            self.site,
            zip_file=self.root / "course.zip" if is_zipped else None,
            can_transcribe=False,
            allows_restored=frozenset(ids),
        )
        planner = Planner()
        try:
            plan = planner.plan(open_course(self.course), request)
        except OtherCourseError:  # with no record, and no file that the site knows
            plan = planner.plan(open_course(self.course), replace(request, takes_over=True))
        return lambda: publish(plan, planner)

    def as_chosen_now(self):
        """Return the talks as they are once a publication has taken in the present choices."""
        chosen = []
        for talk in self.talks:
            course, lectures = self.lectures_of(talk)
            listed = [lecture for lecture in lectures if course.has_files_of(lecture)]
            slides = [file for lecture in listed for file in lecture.slides]
            held_slides = [file.name for file in slides if not file.is_published]
            has_its_document = any(
                lecture.document and course.present(lecture.recording) == talk.recording
                for lecture in listed
            )
            removed = talk.in_document if has_its_document else talk.in_document & {*talk.words}
            is_held = bool(listed) and not any(lecture.is_published for lecture in listed)
            chosen.append(
                replace(
                    talk,
                    removed=talk.removed | removed,
                    is_held=talk.is_held or is_held,
                    are_slides_held=talk.are_slides_held or talk.slides.name in held_slides,
                )
            )
        return chosen

    def run_badly(self, run, mishap):
        calls = count(-self.random.randrange(30) if self.random.random() < 0.7 else 0)

        def failing(real, error):
            def call(*arguments, **options):
                if next(calls) >= 0:
                    raise error
                return real(*arguments, **options)

            return call

        with pytest.MonkeyPatch.context() as patch, suppress(Killed):
            if mishap == "kill":
                for name in ("replace", "unlink", "rmdir"):
                    patch.setattr(os, name, failing(getattr(os, name), Killed()))
            else:
                patch.setattr(os, "fsync", failing(os.fsync, OSError(errno.ENOSPC, "No space")))
            run()
        for leftover in self.root.rglob(".pausemark-*.part"):
            os.utime(leftover, (0, 0))  # its process lives on here, so only age can give it away

    def online(self):
        files = [*self.site.rglob("*"), self.root / "course.zip"]
        return {path: planted_in(path.name, path.read_bytes()) for path in files if path.is_file()}

    def check(self, talks):
        secrets = set()
        for talk in talks:
            secrets |= talk.everything if talk.is_held else talk.removed
            secrets |= {talk.slide_word} if talk.are_slides_held else set()
        leaks = {path.name: found & secrets for path, found in self.online().items()}
        assert not {name: found for name, found in leaks.items() if found}

    def step(self):
        for _ in range(self.random.randint(1, 3)):
            (change,) = self.random.choices(list(CHANGES), list(CHANGES.values()))
            talk = self.random.choice(self.talks)
            print(change, talk.recording.name, talk.document.name)
            getattr(self, change)(talk)
        mishap = self.random.choice([None, None, None, "full disk", "kill"])
        print("publish", mishap)
        run = self.publish(is_zipped=self.random.random() < 0.4)
        chosen = self.as_chosen_now()
        if mishap:
            self.run_badly(run, mishap)
        else:
            print(run().left_out)
            self.talks = chosen
            self.records.append((self.course / COURSE_FILE).read_bytes())
            assert not list(self.root.glob(".pausemark*"))
        # With no room it still removes, but may not remember. A kill only must undo nothing.
        self.check(self.talks if mishap == "kill" else chosen)
        if not mishap:
            check_is_whole(self.site)

    def check_all_can_come_back(self):
        """This also shows that the search for words and tones finds those that are there."""
        for talk in self.talks:
            if not talk.recording.exists():
                self.unplug_or_plug_in(talk)
            self.record_sound(talk, extra_s=0)
            talk.slides.rename(talk.recording.with_suffix(".pdf"))
            talk.document.unlink(missing_ok=True)
            talk.document = talk.recording.with_suffix(".pausemark")
            self.transcribe_afresh(talk)
        self.lose_record(None)
        self.agreed = list(self.talks)
        report = self.publish(is_zipped=True)()
        everything = set().union(*(talk.everything for talk in self.talks))
        assert not report.left_out
        assert self.online()[self.root / "course.zip"] == everything


def live_through(root, seed, steps):
    print(f"seed {seed}")
    world = World(root, seed)
    world.publish(is_zipped=True)()
    for _ in range(steps):
        world.step()
    world.check_all_can_come_back()


@pytest.mark.seeds(2, 30)
def test_what_was_removed_stays_off_the_site_after_anything(tmp_path, seed):
    live_through(tmp_path, seed, steps=12)


def test_a_cut_in_a_document_that_strayed_from_its_recording_takes_the_page_offline(tmp_path):
    world = World(tmp_path, seed=0)
    talk = world.talks[0]
    world.mute(talk)
    world.publish(is_zipped=False)()
    world.transcribe_afresh(talk)  # so that the site no longer knows the document by its content
    world.rename_recording(talk)
    world.lose_record(talk)
    world.publish(is_zipped=False)()
    assert len(world.lectures_of(talk)[1]) == 2
    while len(talk.in_document) < 2 * SLOTS:
        world.mute(talk)
    report = world.publish(is_zipped=False)()
    world.check([replace(talk, removed=talk.in_document)])
    assert any("offline" in message for message in report.left_out), report.left_out


def test_a_held_talk_that_returns_to_an_earlier_slug_stays_held(tmp_path):
    world = World(tmp_path, seed=0)
    talk = world.talks[0]
    files = [talk.recording, talk.document, talk.slides]
    copies = [Path(shutil.copy(path, path.with_stem("copy"))) for path in files]
    world.publish(is_zipped=False)()  # the site now knows these files under two slugs
    for path in copies:
        path.rename(tmp_path / "away" / path.name)
    world.hold(talk)
    world.publish(is_zipped=False)()
    chosen = world.as_chosen_now()
    for path, copy in zip(files, copies, strict=True):
        path.unlink()
        (tmp_path / "away" / copy.name).rename(copy)
    world.lose_record(talk)
    report = world.publish(is_zipped=False)()
    world.check(chosen)
    assert any("would put back online" in message for message in report.left_out)


def test_an_uncut_document_under_the_name_of_a_talk_that_lost_all_its_files_is_refused(tmp_path):
    world = World(tmp_path, seed=0)
    talk = world.talks[0]
    world.cut(talk)
    world.publish(is_zipped=False)()
    world.rename_all(talk)
    world.unplug_or_plug_in(talk)
    world.lose_record(talk)
    world.publish(is_zipped=False)()  # the record knows the talk by its document alone
    chosen = world.as_chosen_now()
    world.lose_document(talk)
    world.publish(is_zipped=False)()
    world.transcribe_afresh(talk)
    report = world.publish(is_zipped=False)()
    world.check(chosen)
    assert any("would put back online" in message for message in report.left_out)


@pytest.mark.skipif(
    not {"PAUSEMARK_STEPS_FOR", "PAUSEMARK_SEED"} & os.environ.keys(), reason="it runs on request"
)
def test_the_same_for_as_long_as_asked(tmp_path, capsys):
    deadline = time.monotonic() + float(os.environ.get("PAUSEMARK_STEPS_FOR", 0))
    first = int(os.environ.get("PAUSEMARK_SEED") or random.randrange(10**9))
    for seed in count(first):
        capsys.readouterr()  # a failure shows only the steps of its own seed
        live_through(tmp_path / str(seed), seed, steps=25)
        shutil.rmtree(tmp_path / str(seed))
        if time.monotonic() > deadline:
            break
    with capsys.disabled():
        print(f"\n{seed - first + 1} courses from seed {first}, of 25 publications each")
