"""Making recordings of every kind out of the sample talk."""

from fractions import Fraction
from functools import cache

import av
import numpy as np

from audio.io.recording import Recording
from audio.samples import SAMPLE_RATE
from tests.helpers import SAMPLE, SAMPLE_TEXT

OPENING_TEXT = SAMPLE_TEXT[: SAMPLE_TEXT.index(" So how")]


def decoded(path, track=None):
    with Recording(path, track) as recording:
        return np.concatenate(list(recording.blocks()))


@cache
def talk():
    return decoded(SAMPLE)


@cache
def opening():
    """The first two sentences."""
    return talk()[: int(8.6 * SAMPLE_RATE)]


def talk_around(passage):
    """The sample, with that passage after its opening."""
    return np.concatenate(
        [opening(), passage, silence(0.5), talk()[len(opening()) : 24 * SAMPLE_RATE]]
    )


def silence(seconds):
    return np.zeros(int(seconds * SAMPLE_RATE), np.float32)


def noise(size, level=0.05):
    return np.random.default_rng(0).normal(0, level, size).astype(np.float32)


def hum(seconds):
    return 0.3 * np.sin(np.arange(seconds * SAMPLE_RATE) * 2 * np.pi * 100 / SAMPLE_RATE)


def music(seconds):
    time, random = np.arange(SAMPLE_RATE // 2) / SAMPLE_RATE, np.random.default_rng(1)
    chords = [
        220 * 2 ** (random.choice([0, 2, 4, 5, 7, 9, 12], 3) / 12) for _ in range(2 * seconds)
    ]
    notes = [
        sum(np.sin(2 * np.pi * f * k * time) / k**2 for f in chord for k in (1, 2, 3))
        for chord in chords
    ]
    return np.concatenate([0.1 * note * np.exp(-4 * time) for note in notes])


def applause(seconds):
    random = np.random.default_rng(2)
    claps = (random.random(seconds * SAMPLE_RATE) < 40 / SAMPLE_RATE) * random.random(
        seconds * SAMPLE_RATE
    )
    return np.convolve(claps, random.normal(0, 0.2, 400) * np.exp(-np.arange(400) / 80), "same")


def write(
    path,
    *tracks,
    codec="pcm_s16le",
    rate=SAMPLE_RATE,
    video=False,
    delay=lambda seconds: 0,
    container=None,
):
    """A track is one array, or a list of them for its channels. `delay` moves its time stamps."""
    with av.open(str(path), "w", format=container) as output:
        picture = output.add_stream("mpeg4", 1, width=32, height=32) if video else None
        channels = [np.atleast_2d(np.array(track, np.float32)) for track in tracks]
        layouts = [{1: "mono", 2: "stereo", 6: "5.1"}[len(track)] for track in channels]
        streams = [output.add_stream(codec, rate, layout=layout) for layout in layouts]
        if picture:
            for second in range(3):
                frame = av.VideoFrame.from_ndarray(np.zeros((32, 32, 3), np.uint8))
                frame.pts = second
                output.mux(picture.encode(frame))
            output.mux(picture.encode(None))
        for track, layout, stream in zip(channels, layouts, streams, strict=True):
            packets = []
            for start in range(0, track.shape[1], 1600):
                frame = av.AudioFrame.from_ndarray(
                    np.ascontiguousarray(track[:, start : start + 1600]), "fltp", layout
                )
                frame.sample_rate, frame.pts, frame.time_base = (
                    SAMPLE_RATE,
                    start,
                    Fraction(1, SAMPLE_RATE),
                )
                packets += stream.encode(frame)
            for packet in packets + stream.encode(None):
                if packet.pts is not None and (late := delay(packet.pts * packet.time_base)):
                    packet.pts = packet.dts = packet.pts + int(late / packet.time_base)
                output.mux(packet)
    return path


def in_a_room(sound, seed=0, decay_s=0.8):
    """With an echo that is louder than the direct sound. Each seed is another place in the room."""
    seconds = np.arange(int(decay_s * SAMPLE_RATE)) / SAMPLE_RATE
    room = np.random.default_rng(seed).normal(size=len(seconds)) * 10 ** (-3 * seconds / decay_s)
    room *= 1.5 / np.linalg.norm(room)
    room[0] = 1
    size = 1 << (len(sound) + len(room)).bit_length()
    heard = np.fft.irfft(np.fft.rfft(sound, size) * np.fft.rfft(room, size))[: len(sound)]
    return (heard * sound.std() / heard.std()).astype(np.float32)
