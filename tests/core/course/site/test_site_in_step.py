"""Whatever happens to a course, its site matches its record, and no correction is lost."""

import errno
import os
import re
from collections import namedtuple
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from audio.samples import SAMPLE_RATE
from core.base.errors import InputError
from core.course.choosing import with_tick
from core.course.site.manifest_file import read_manifest
from core.course.site.plan import Request
from core.course.site.planning import Planner
from core.course.site.publishing import publish
from core.course.store import open_course, update_course
from core.transcript.document import to_document
from tests.cli.test_publish import check_is_whole
from tests.helpers import spoken
from tests.sounds import decoded, write

CHANGES = (
    "rename rename_all swap replace keep_words correct damage "
    "hold unhold remove remove_recording add"
)
STEPS = st.lists(
    st.tuples(
        st.lists(st.tuples(st.sampled_from(CHANGES.split()), st.integers(0, 99)), max_size=3),
        st.sampled_from([None, None, "full disk", "kill"]),
        st.integers(0, 25),
    ),
    min_size=2,
    max_size=6,
)
Online = namedtuple("Online", ["word", "pitch"])


class Killed(BaseException):
    pass


@dataclass
class Talk:
    """What the lecturer believes of it."""

    recording: Path
    document: Path
    pitch: int  # of its recording
    fits_pitch: int = 0  # of the recording that its words were made for
    word: str = ""
    is_held: bool = False
    is_damaged: bool = False
    id: str = ""
    address: str = ""


class World:
    def __init__(self, root):
        self.folder, self.site, self.numbers, self.talks = (
            root / "course",
            root / "site",
            count(1),
            [],
        )
        self.allowed = set()  # each wording, with the recordings that it was made or kept for
        self.folder.mkdir()
        for _ in range(3):
            self.add(None)

    def name(self):
        return self.folder / f"week {next(self.numbers)}.wav"

    def look(self):
        comparison = open_course(self.folder)
        for talk in self.talks:
            if not talk.id:
                talk.id = next(o.id for o in comparison.listed if o.name == talk.recording.name)
        return comparison

    def record(self, talk):
        talk.pitch = 200 + 40 * next(self.numbers)
        write(
            talk.recording,
            0.3 * np.sin(2 * np.pi * talk.pitch * np.arange(SAMPLE_RATE // 2) / SAMPLE_RATE),
        )

    def add(self, _):
        talk = Talk(path := self.name(), path.with_suffix(".pausemark"), 0)
        self.record(talk)
        talk.fits_pitch, talk.named = talk.pitch, path
        self.correct(talk)
        self.talks.append(talk)
        self.look()

    def correct(self, talk):
        talk.word, talk.is_damaged = f"marker{next(self.numbers)}x", False
        words = tuple(word._replace(spelled=True) for word in spoken(f"Say {talk.word}.").words)
        talk.document.write_bytes(
            to_document(replace(spoken("a"), words=words, recording=talk.named))
        )
        self.allowed.add(Online(talk.word, talk.fits_pitch))

    def damage(self, talk):
        talk.document.write_bytes(talk.document.read_bytes()[:-9])
        talk.is_damaged = True

    def rename(self, talk):
        if talk.recording.exists():
            talk.recording = talk.recording.rename(self.name())
        self.look()

    def rename_all(self, talk):
        if talk.recording.exists():
            talk.recording = talk.recording.rename(self.name())
            talk.document = talk.document.rename(talk.recording.with_suffix(".pausemark"))
        self.look()

    def swap(self, talk):
        other = self.talks[0]
        if other is not talk and talk.recording.exists() and other.recording.exists():
            spare = talk.recording.rename(self.name())
            other.recording.rename(talk.recording)
            spare.rename(other.recording)
            talk.recording, other.recording = other.recording, talk.recording
        self.look()

    def replace(self, talk):
        self.record(talk)
        self.look()

    def keep_words(self, talk):
        update_course(self.look().course, lambda own: own.with_lecture(talk.id, heard_from=None))
        talk.fits_pitch = talk.pitch
        self.allowed.add(Online(talk.word, talk.pitch))

    def hold(self, talk, is_held=True):
        update_course(self.look().course, lambda own: with_tick(own, talk.id, None, not is_held))
        talk.is_held = is_held

    def unhold(self, talk):
        self.hold(talk, is_held=False)

    def remove_recording(self, talk):
        talk.recording.unlink(missing_ok=True)

    def remove(self, talk):
        if len(self.talks) > 1:
            self.remove_recording(talk)
            talk.document.unlink()
            self.talks.remove(talk)

    def online(self):
        found = {}
        for page in set(self.site.glob("*.html")) - {self.site / "index.html"}:
            html = page.read_text("utf-8")
            pitch = None
            if sound := re.search(r'<audio [^>]*src="([^"]+)"', html):
                spectrum = np.abs(np.fft.rfft(decoded(self.site / sound[1]), SAMPLE_RATE))
                pitch = 40 * round(spectrum.argmax() / 40)
            found[page.stem] = Online(re.search(r"marker\d+x", html)[0], pitch)
        return found

    def publish(self):
        planner = Planner()
        return publish(planner.plan(self.look(), Request(self.site)), planner)

    def publish_badly(self, mishap, after):
        calls = count()

        def failing(real, error):
            def call(*arguments, **options):
                if next(calls) >= after:
                    raise error
                return real(*arguments, **options)

            return call

        with pytest.MonkeyPatch.context() as patch, suppress(Killed, InputError):
            if mishap == "kill":
                for name in ("replace", "unlink"):
                    patch.setattr(Path, name, failing(getattr(Path, name), Killed()))
            else:
                patch.setattr(
                    os, "fsync", failing(os.fsync, OSError(errno.ENOSPC, "No space left"))
                )
            self.publish()

    def check(self, before):
        course, online, expected = self.look().course, self.online(), set()
        for talk in self.talks:
            address = course.lecture(talk.id).slug
            assert talk.address in ("", address)
            talk.address = address
            assert (
                talk.word in course.path_of(course.lecture(talk.id).document).read_text("utf-8")
                or talk.is_damaged
            )
            if talk.is_held:
                continue
            if talk.is_damaged or talk.pitch != talk.fits_pitch:
                assert online.get(address) == before.get(address)
            else:
                assert online[address].word == talk.word
                assert online[address].pitch == talk.pitch or not talk.recording.exists()
            expected |= {address} & online.keys()
        assert online.keys() == expected
        listed = {self.site / name for name in read_manifest(self.site).files}
        assert {path for path in self.site.rglob("[!.]*") if path.is_file()} == listed
        everything = b"".join(path.read_bytes() for path in listed)
        assert set(re.findall(rb"marker\d+x", everything)) == {
            o.word.encode() for o in online.values()
        }
        assert all(own in self.allowed or not own.pitch for own in online.values())


@settings(max_examples=settings().max_examples // 15)
@given(STEPS)
def test_the_site_matches_the_record_after_anything(tmp_path_factory, steps):
    world = World(tmp_path_factory.mktemp("world"))
    world.publish()
    for changes, mishap, after in steps:
        before = world.online()
        for name, number in changes:
            getattr(world, name)(world.talks[number % len(world.talks)])
        if mishap:
            world.publish_badly(mishap, after)
            if mishap == "full disk":
                check_is_whole(world.site)
                kept = {talk.address for talk in world.talks if not talk.is_held}
                now = world.online()
                assert all(now[own].pitch or not before[own].pitch for own in kept & before.keys())
            before = world.online()
        if not mishap or after % 2:
            world.publish()
            world.check(before)
            check_is_whole(world.site)
