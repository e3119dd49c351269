"""The share of recognised words given to the right speaker, and lone voices that stay one.

Lectures with questions are joined from the development voices. The thresholds were chosen on those
joined from dev/talks (`--tune`), and are reported on those from dev/courses and on dev/speakers.
"""

import pickle
import random
import subprocess
import sys
import tempfile
import wave
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from audio.dsp.chunking import split_into_chunks
from audio.io.recording import Recording
from audio.recognisers.fallbacks import transcribe_chunk
from audio.samples import SAMPLE_RATE, encode_pcm16, frame_levels_db
from audio.store import speech_models
from benchmarks import dev
from core.asr.diarisation.diariser import Stretch, stretches_in, turns_of
from core.compat.chunk_recogniser import words_of
from core.training.examples import speaker_of
from core.transcript.model import Word
from models.speaker.clustering import SpeakerThresholds

KEPT = dev.ROOT / "build/speakers"
QUIETER_DB = 15  # a student far from the microphone
QUESTION_S = (3, 20)  # least and most
LECTURE_S = 75  # around each question
Truth = list[tuple[float, float, str]]


class Heard(NamedTuple):
    words: list[Word]
    stretches: list[Stretch]
    truth: Truth


def sound_of(path: Path) -> np.ndarray:
    with Recording(path) as recording:
        sound = np.concatenate(list(recording.blocks()))
    return sound * 10 ** ((-20 - np.percentile(frame_levels_db(sound), 95)) / 20)


def quietest_near(sound: np.ndarray, seconds: float) -> int:
    """A cut falls between words."""
    first = max(int((seconds - 0.7) * SAMPLE_RATE), 0)
    levels = np.convolve(
        frame_levels_db(sound[first : first + int(1.4 * SAMPLE_RATE)]), np.ones(6), "valid"
    )
    return first + (int(levels.argmin()) + 3) * 320


def join_lectures(recordings: Sequence[Path], folder: Path) -> None:
    """Each voice lectures once, and two others ask it a question each."""
    by_voice = {
        speaker_of(path.stem): path for path in sorted(recordings, key=lambda p: p.stat().st_size)
    }
    sounds, chance = {voice: sound_of(path) for voice, path in by_voice.items()}, random.Random(0)
    folder.mkdir(parents=True)
    for voice, lecture in sounds.items():
        length = min(len(lecture) / SAMPLE_RATE - 1, LECTURE_S)
        cuts = [0, *(quietest_near(lecture, length * third / 3) for third in (1, 2, 3))]
        parts = [(voice, lecture[: cuts[1]])]
        for asker, start, stop in zip(
            chance.sample(sorted(sounds.keys() - {voice}), 2), cuts[1:], cuts[2:], strict=False
        ):
            at = chance.uniform(2, 20)
            question = slice(
                *(quietest_near(sounds[asker], t) for t in (at, at + chance.uniform(*QUESTION_S)))
            )
            parts += [
                (asker, sounds[asker][question] * 10 ** (-QUIETER_DB / 20)),
                (voice, lecture[start:stop]),
            ]
        parts = [
            (who, np.pad(part, (0, int(chance.uniform(0.3, 1) * SAMPLE_RATE))))
            for who, part in parts
        ]
        edges = np.cumsum([0, *(len(part) / SAMPLE_RATE for _, part in parts)])
        rows = (
            f"SPEAKER x 1 {a} {b - a} - - {who}\n"
            for (who, _), a, b in zip(parts, edges, edges[1:], strict=False)
        )
        (folder / f"{voice}.rttm").write_text("".join(rows), "utf-8")
        with wave.open(str(folder / f"{voice}.wav"), "wb") as file:
            file.setparams((1, 2, SAMPLE_RATE, 0, "NONE", ""))
            file.writeframes(encode_pcm16(np.concatenate([part for _, part in parts]) / 2))


def hear_all(name: str, recordings: Sequence[Path]) -> dict[str, Heard]:
    """By the quick hearing. Delete build/speakers after changing the recognition or the prints."""
    if not (kept := KEPT / f"{name}.pickle").exists():
        whisper, workers = speech_models.load_recogniser(speech_models.default_model())

        def hear(path: Path) -> Heard:
            rttm = path.with_suffix(".rttm")
            rows = (
                [line.split() for line in rttm.read_text("utf-8").splitlines()]
                if rttm.exists()
                else []
            )
            heard = Heard([], [], [(float(r[3]), float(r[3]) + float(r[4]), r[7]) for r in rows])
            with Recording(path) as recording:
                for chunk in split_into_chunks(recording.blocks()):
                    heard.words.extend(words_of(transcribe_chunk(whisper, chunk, "en", ()), "en"))
                    heard.stretches.extend(stretches_in(chunk))
            return heard

        with ThreadPoolExecutor(workers) as pool:
            found = [tuple(heard) for heard in pool.map(hear, recordings)]
        KEPT.mkdir(parents=True, exist_ok=True)
        kept.write_bytes(
            pickle.dumps(dict(zip((path.stem for path in recordings), found, strict=True)))
        )
    return {stem: Heard(*parts) for stem, parts in pickle.loads(kept.read_bytes()).items()}


def joined(name: str, recordings: Sequence[Path], hall_tool: Path) -> dict[str, dict[str, Heard]]:
    with tempfile.TemporaryDirectory() as scratch:
        folders = {"dry": Path(scratch, "dry"), "in a hall": Path(scratch, "hall")}
        if not (KEPT / f"{name} in a hall.pickle").exists():
            join_lectures(recordings, folders["dry"])
            subprocess.run([sys.executable, hall_tool, *folders.values()], check=True)
        return {
            kind: hear_all(f"{name} {kind}", sorted(f.glob("*.wav"))) for kind, f in folders.items()
        }


def right_share(
    recordings: Sequence[Heard], limits: SpeakerThresholds, count: int | None = None
) -> float:
    """Under the best pairing of found and true speakers, of words where someone speaks."""
    right = total = 0
    for words, stretches, truth in recordings:
        turns = turns_of(words, stretches, count, limits) or ((0, 0, False),)
        names, table = sorted({who for _, _, who in truth}), np.zeros((64, 64))
        for index, word in enumerate(words):
            found = next(speaker for first, speaker, _ in reversed(turns) if first <= index)
            true = {
                names.index(who) for a, b, who in truth if a <= (word.start + word.end) / 2 <= b
            }
            table[found, list(true)] += 1
            total += bool(true)
        right += table[linear_sum_assignment(-table)].sum()
    return 100 * right / total


def lone_share(recordings: Sequence[Heard], limits: SpeakerThresholds) -> str:
    return f"{sum(not turns_of(w, s, None, limits) for w, s, _ in recordings)} of {len(recordings)}"


def an_hour_of(recordings: Sequence[Heard]) -> Heard:
    """The recordings end to end, again and again."""
    hour, late = Heard([], [], []), 0.0
    while late < 3600:
        for words, stretches, _ in recordings:
            hour.words.extend(w._replace(start=w.start + late, end=w.end + late) for w in words)
            hour.stretches.extend(
                s._replace(start=s.start + late, end=s.end + late) for s in stretches
            )
            late = hour.stretches[-1].end + 1
    return hour


def main() -> None:
    parser = dev.arguments(__doc__)
    parser.add_argument(
        "hall_tool", type=Path, help="a script that puts a folder's sound in a hall"
    )
    parser.add_argument("--tune", action="store_true")
    options = parser.parse_args()
    talks, courses, labelled = (
        dev.recordings_in(options.data / "dev" / n) for n in ("talks", "courses", "speakers")
    )
    lone = hear_all("talks", talks)
    if options.tune:
        sets = joined(
            "talks", [path for path in talks if not path.stem.startswith("call")], options.hall_tool
        )
        dev.print_head(["Same voice", "Least speech", *sets, "One voice"])
        for limits in map(
            SpeakerThresholds._make,
            product((0.3, 0.35, 0.4, 0.45, 0.5, 0.55, 0.6, 0.65), (1.5, 2.5)),
        ):
            shares = (right_share(list(heard.values()), limits) for heard in sets.values())
            dev.print_row(*map(str, limits), *shares, lone_share(list(lone.values()), limits))
        return
    limits, meetings = SpeakerThresholds(), hear_all("labelled", labelled)
    groups = {"vox_akthc": [meetings.pop("vox_akthc")], "AMI meetings": list(meetings.values())}
    groups |= {
        f"Lectures with questions, {k}": list(v.values())
        for k, v in joined("courses", courses, options.hall_tool).items()
    }
    dev.print_head(["Recordings", "Words with the right speaker, %", "With one speaker for all"])
    for title, group in groups.items():
        dev.print_row(title, right_share(group, limits), right_share(group, limits, 1))
    lone |= hear_all("courses", courses)
    print("One speaker:", lone_share(list(lone.values()), limits))
    print("More than one:", *(name for name, (w, s, _) in lone.items() if turns_of(w, s, None)))
    hours = [
        an_hour_of([h for n, h in lone.items() if n.startswith(v)])
        for v in ("lec_pyconcise", "markets")
    ]
    print("An hour of one voice:", lone_share(hours, limits))


if __name__ == "__main__":
    main()
