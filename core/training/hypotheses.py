"""What both models hear in development recordings, before the vote on words."""

import json
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any

from audio.dsp.chunking import split_into_chunks
from audio.io.recording import Recording
from audio.io.side_channel import add_side_channels
from audio.recogniser import RecognisedWord, Recogniser
from audio.recognisers.fallbacks import Hypothesis
from audio.store import speech_models
from audio.store.speech_models import SpeechModel
from core.asr.decoding.cascade import Cascade, Stage
from core.asr.decoding.confusion_network import Heard
from core.asr.decoding.hypotheses import aligned
from core.asr.plan import UNHURRIED, plan_for
from core.base.errors import InputError
from core.base.file_types import RECORDING_SUFFIXES, extension
from core.base.files import write_atomically
from core.training.examples import speaker_of


@dataclass
class Hypotheses:
    """Of one recording: for each chunk, the draft and the larger model's hearing."""

    name: str
    language: str
    reference: str
    pairs: list[tuple[Hypothesis, Hypothesis]]

    @property
    def speaker(self) -> str:
        return speaker_of(self.name) if self.language == "en" else self.language

    @cached_property
    def chunks(self) -> list[Heard]:
        return [aligned(*pair, self.language) for pair in self.pairs]


def _cascade(preset: str, language: str) -> Cascade:
    stages = [
        Stage(partial(_recogniser, one.model), one.on_clear_english, one.elsewhere)
        for one in plan_for(preset, speech_models.default_model())
    ]
    for stage in stages:
        stage.recogniser()
    return Cascade(stages, language, (), removes_echo=True)


@cache
def _recogniser(model: SpeechModel) -> Recogniser:
    return speech_models.load_recogniser(model)[0]


def _recognise(recording: Path, cascade: Cascade) -> list[tuple[Hypothesis, Hypothesis]]:
    """Every chunk is heard twice, also where the plan would choose."""
    pairs, said = [], ""
    with Recording(recording) as opened:
        for own in add_side_channels(split_into_chunks(opened.blocks()), opened):
            ((chunk, draft),) = cascade.drafts([own])
            if draft.has_speech:
                pairs.append((draft.hearing, cascade.second_hypothesis(chunk, draft, said.__str__)))
            said = draft.text
    return pairs


def _hearing(stored: Any) -> Hypothesis:
    def word(fields: dict[str, Any]) -> RecognisedWord:
        lists: Any = {
            name: tuple(value) for name, value in fields.items() if isinstance(value, list)
        }
        return RecognisedWord(**fields | lists)

    return Hypothesis(list(map(word, stored["words"])), stored["troubles"])


def hypotheses_in(
    folder: Path,
    language: str,
    kept: Path,
    report: Callable[[str], object] = len,
    preset: str = UNHURRIED,
) -> list[Hypotheses]:
    """Recordings are recognised into `kept`, unless they are there already."""
    files = {
        path: kept / f"hypotheses-{preset}" / folder.name / f"{path.stem}.json"
        for path in sorted(folder.glob("*"))
        if extension(path) in RECORDING_SUFFIXES and path.with_suffix(".ref.txt").exists()
    }
    if not files:
        raise InputError(f"{folder}: holds no recording with a NAME.ref.txt beside it")
    if missing := [path for path, file in files.items() if not file.exists()]:
        report(f"hearing {folder}")
        cascade = _cascade(preset, language)

        def keep(path: Path) -> None:
            text = json.dumps(_recognise(path, cascade), default=asdict)
            write_atomically(files[path], text.encode(), make_folder=True)

        with ThreadPoolExecutor(speech_models.usable_cores()) as pool:
            list(pool.map(keep, missing))
    return [
        Hypotheses(
            path.stem,
            language,
            path.with_suffix(".ref.txt").read_text("utf-8"),
            [(_hearing(a), _hearing(b)) for a, b in json.loads(file.read_bytes())],
        )
        for path, file in files.items()
    ]
