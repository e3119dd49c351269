"""Score diarisation: the words given to the right speaker, and single voices that stay one.

Lectures with questions are joined from the development voices. The thresholds were chosen on those
joined from dev/talks (`--tune`), and are reported on those from dev/courses and on dev/speakers.
"""

import pickle
import random
import subprocess
import sys
import tempfile
import wave
from collections.abc import Collection, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise, product
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from audio.dsp.chunking import split_into_chunks
from audio.io.recording import Recording
from audio.recognisers.fallbacks import transcribe_chunk
from audio.samples import SAMPLE_RATE, SAMPLES_PER_FRAME, encode_pcm16, frame_levels_db
from audio.store import speech_models
from benchmarks import dev
from core.asr.decoding.hypotheses import to_transcript_words
from core.asr.diarisation.diariser import SpeechSegment, embed_segments, find_turns
from core.training.examples import speaker_of
from core.transcript.model import Word
from models.speaker.clustering import SpeakerThresholds

CACHE_FOLDER = dev.ROOT / "build/speakers"  # delete it after changing recognition or embeddings
SPEECH_LEVEL_DB = -20
QUESTION_GAIN_DB = -15  # a student is far from the microphone
QUESTION_S = (3, 20)  # least and most
LECTURE_S = 75  # around the questions
CUT_SEARCH_S = 0.7  # on each side of the wanted time
CUT_WINDOW_FRAMES = 6
MAX_SPEAKERS = 64
ReferenceTurn = tuple[float, float, str]  # start, end and speaker


class Analysis(NamedTuple):
    """What diarisation needs of one recording, and its true turns if those are known."""

    words: list[Word]
    segments: list[SpeechSegment]
    reference: list[ReferenceTurn]


def read_normalised(path: Path) -> np.ndarray:
    with Recording(path) as recording:
        samples = np.concatenate(list(recording.blocks()))
    speech_level_db = np.percentile(frame_levels_db(samples), 95)
    return samples * 10 ** ((SPEECH_LEVEL_DB - speech_level_db) / 20)


def find_cut(samples: np.ndarray, seconds: float) -> int:
    """Return the quietest sample index near that time, so that a cut falls between words."""
    start = max(int((seconds - CUT_SEARCH_S) * SAMPLE_RATE), 0)
    levels = frame_levels_db(samples[start : start + int(2 * CUT_SEARCH_S * SAMPLE_RATE)])
    window_levels = np.convolve(levels, np.ones(CUT_WINDOW_FRAMES), "valid")
    return start + (int(window_levels.argmin()) + CUT_WINDOW_FRAMES // 2) * SAMPLES_PER_FRAME


def draw_turns(
    lecturer: str, voices: dict[str, np.ndarray], rng: random.Random
) -> list[tuple[str, np.ndarray]]:
    """Return a lecture in thirds, with two other voices' questions between, and pauses."""
    lecture = voices[lecturer]
    length_s = min(len(lecture) / SAMPLE_RATE - 1, LECTURE_S)
    cuts = [find_cut(lecture, length_s * third / 3) for third in (1, 2, 3)]
    turns = [(lecturer, lecture[: cuts[0]])]
    askers = rng.sample(sorted(voices.keys() - {lecturer}), 2)
    for asker, (start, stop) in zip(askers, pairwise(cuts), strict=True):
        question_start_s = rng.uniform(2, 20)
        question_end_s = question_start_s + rng.uniform(*QUESTION_S)
        voice = voices[asker]
        question = voice[find_cut(voice, question_start_s) : find_cut(voice, question_end_s)]
        turns.append((asker, question * 10 ** (QUESTION_GAIN_DB / 20)))
        turns.append((lecturer, lecture[start:stop]))
    return [
        (speaker, np.pad(samples, (0, int(rng.uniform(0.3, 1) * SAMPLE_RATE))))
        for speaker, samples in turns
    ]


def write_joined_lectures(recordings: Sequence[Path], folder: Path) -> None:
    """Write a lecture with questions for each voice, as a WAV and its reference RTTM."""
    by_size = sorted(recordings, key=lambda path: path.stat().st_size)
    largest_by_speaker = {speaker_of(path.stem): path for path in by_size}
    voices = {speaker: read_normalised(path) for speaker, path in largest_by_speaker.items()}
    rng = random.Random(0)
    folder.mkdir(parents=True)
    for lecturer in voices:
        turns = draw_turns(lecturer, voices, rng)
        edges = np.cumsum([0, *(len(samples) / SAMPLE_RATE for _, samples in turns)])
        rows = [
            f"SPEAKER x 1 {start} {end - start} - - {speaker}\n"
            for (speaker, _), (start, end) in zip(turns, pairwise(edges), strict=True)
        ]
        (folder / f"{lecturer}.rttm").write_text("".join(rows), "utf-8")
        with wave.open(str(folder / f"{lecturer}.wav"), "wb") as file:
            file.setparams((1, 2, SAMPLE_RATE, 0, "NONE", ""))
            file.writeframes(encode_pcm16(np.concatenate([samples for _, samples in turns]) / 2))


def read_rttm(path: Path) -> list[ReferenceTurn]:
    turns = []
    for line in path.read_text("utf-8").splitlines():
        _, _, _, start, duration, _, _, speaker, *_ = line.split()
        turns.append((float(start), float(start) + float(duration), speaker))
    return turns


def analyse_all(set_name: str, recordings: Sequence[Path]) -> dict[str, Analysis]:
    """Transcribe and embed the recordings with the default model, or load that from the cache."""
    cache_file = CACHE_FOLDER / f"{set_name}.pickle"
    if not cache_file.exists():
        recogniser, workers = speech_models.load_recogniser(speech_models.default_model())

        def analyse(path: Path) -> Analysis:
            rttm = path.with_suffix(".rttm")
            analysis = Analysis([], [], read_rttm(rttm) if rttm.exists() else [])
            with Recording(path) as recording:
                for chunk in split_into_chunks(recording.blocks()):
                    hypothesis = transcribe_chunk(recogniser, chunk, "en", ())
                    analysis.words.extend(to_transcript_words(hypothesis, "en"))
                    analysis.segments.extend(embed_segments(chunk))
            return analysis

        with ThreadPoolExecutor(workers) as pool:
            analyses = zip(recordings, pool.map(analyse, recordings), strict=True)
            cached = {path.stem: tuple(analysis) for path, analysis in analyses}
        CACHE_FOLDER.mkdir(parents=True, exist_ok=True)
        cache_file.write_bytes(pickle.dumps(cached))
    cached = pickle.loads(cache_file.read_bytes())
    return {stem: Analysis(*fields) for stem, fields in cached.items()}


def analyse_joined_lectures(
    set_name: str, recordings: Sequence[Path], hall_tool: Path
) -> dict[str, list[Analysis]]:
    """Return the lectures with questions by their acoustics: dry, and in a reverberant hall."""
    with tempfile.TemporaryDirectory() as scratch:
        folders = {"dry": Path(scratch, "dry"), "in a hall": Path(scratch, "hall")}
        if not (CACHE_FOLDER / f"{set_name} in a hall.pickle").exists():
            write_joined_lectures(recordings, folders["dry"])
            subprocess.run([sys.executable, hall_tool, *folders.values()], check=True)
        return {
            room: list(analyse_all(f"{set_name} {room}", sorted(folder.glob("*.wav"))).values())
            for room, folder in folders.items()
        }


def word_accuracy(
    analyses: Iterable[Analysis], thresholds: SpeakerThresholds, speaker_count: int | None = None
) -> float:
    """Return the percentage of words with the right speaker, under the best mapping of speakers.

    Words at which the reference has nobody speaking do not count.
    """
    correct = total = 0
    for words, segments, reference in analyses:
        turns = find_turns(words, segments, speaker_count, thresholds) or ((0, 0, False),)
        names = sorted({name for _, _, name in reference})
        confusion = np.zeros((MAX_SPEAKERS, MAX_SPEAKERS))
        for index, word in enumerate(words):
            predicted = next(speaker for first, speaker, _ in reversed(turns) if first <= index)
            middle = (word.start + word.end) / 2
            speaking = {
                names.index(name) for start, end, name in reference if start <= middle <= end
            }
            confusion[predicted, list(speaking)] += 1
            total += bool(speaking)
        correct += confusion[linear_sum_assignment(-confusion)].sum()
    return 100 * correct / total


def has_one_speaker(analysis: Analysis, thresholds: SpeakerThresholds) -> bool:
    return not find_turns(analysis.words, analysis.segments, None, thresholds)


def count_single_speakers(analyses: Collection[Analysis], thresholds: SpeakerThresholds) -> str:
    count = sum(has_one_speaker(analysis, thresholds) for analysis in analyses)
    return f"{count} of {len(analyses)}"


def loop_to_an_hour(analyses: Sequence[Analysis]) -> Analysis:
    """Put the recordings end to end, again and again, until they last an hour."""
    hour = Analysis([], [], [])
    offset = 0.0
    while offset < 3600:
        for words, segments, _ in analyses:
            for source, target in ((words, hour.words), (segments, hour.segments)):
                target.extend(
                    span._replace(start=span.start + offset, end=span.end + offset)
                    for span in source
                )
            offset = hour.segments[-1].end + 1
    return hour


def print_tuning(data: Path, hall_tool: Path) -> None:
    """Print the figures on dev/talks for a grid of thresholds."""
    talks = dev.recordings_in(data / "dev/talks")
    single_voices = analyse_all("talks", talks)
    lectures = [path for path in talks if not path.stem.startswith("call")]
    rooms = analyse_joined_lectures("talks", lectures, hall_tool)
    dev.print_head(["Same voice", "Least speech", *rooms, "One voice"])
    for values in product((0.3, 0.35, 0.4, 0.45, 0.5, 0.55, 0.6, 0.65), (1.5, 2.5)):
        thresholds = SpeakerThresholds(*values)
        accuracies = [word_accuracy(analyses, thresholds) for analyses in rooms.values()]
        singles = count_single_speakers(single_voices.values(), thresholds)
        dev.print_row(*map(str, thresholds), *accuracies, singles)


def print_report(data: Path, hall_tool: Path) -> None:
    """Print the figures for the shipped thresholds."""
    thresholds = SpeakerThresholds()
    courses = dev.recordings_in(data / "dev/courses")
    meetings = analyse_all("labelled", dev.recordings_in(data / "dev/speakers"))
    groups = {"vox_akthc": [meetings.pop("vox_akthc")], "AMI meetings": list(meetings.values())}
    for room, analyses in analyse_joined_lectures("courses", courses, hall_tool).items():
        groups[f"Lectures with questions, {room}"] = analyses
    dev.print_head(["Recordings", "Words with the right speaker, %", "With one speaker for all"])
    for title, group in groups.items():
        baseline = word_accuracy(group, thresholds, speaker_count=1)
        dev.print_row(title, word_accuracy(group, thresholds), baseline)

    single_voices = analyse_all("talks", dev.recordings_in(data / "dev/talks"))
    single_voices |= analyse_all("courses", courses)
    print("One speaker:", count_single_speakers(single_voices.values(), thresholds))
    split = [name for name, talk in single_voices.items() if not has_one_speaker(talk, thresholds)]
    print("More than one:", *split)
    hours = [
        loop_to_an_hour([talk for name, talk in single_voices.items() if name.startswith(series)])
        for series in ("lec_pyconcise", "markets")
    ]
    print("An hour of one voice:", count_single_speakers(hours, thresholds))


def main() -> None:
    parser = dev.arguments(__doc__)
    parser.add_argument(
        "hall_tool", type=Path, help="a script that puts a folder's sound in a hall"
    )
    parser.add_argument("--tune", action="store_true")
    options = parser.parse_args()
    if options.tune:
        print_tuning(options.data, options.hall_tool)
    else:
        print_report(options.data, options.hall_tool)


if __name__ == "__main__":
    main()
