"""What both models hear in development recordings, before the vote on words."""

import json
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any, cast

from audio import speech_models
from audio.chunks import speech_chunks
from audio.decoding import Recording
from audio.engine.ears import BuiltInWhisper
from audio.listening import Hearing
from audio.recogniser import HeardWord
from core.errors import InputError
from core.files import write_atomically
from core.fitting.examples import speaker_of
from core.formats.kinds import RECORDING_SUFFIXES, extension
from core.hearing.contests import Heard
from core.hearing.hearer import Hearer
from core.hearing.hypotheses import aligned


@dataclass
class Hypotheses:
    """Of one recording: for each chunk, the draft and the larger model's hearing."""

    name: str
    language: str
    reference: str
    pairs: list[tuple[Hearing, Hearing]]

    @property
    def speaker(self) -> str:
        return speaker_of(self.name) if self.language == "en" else self.language

    @cached_property
    def chunks(self) -> list[Heard]:
        return [aligned(*pair, self.language) for pair in self.pairs]


@cache
def _models() -> tuple[BuiltInWhisper, BuiltInWhisper]:
    models = speech_models.default_model(), speech_models.second_model()
    first, second = (cast(BuiltInWhisper, speech_models.load(model)[0]) for model in models)
    return first, second


def _recognise(recording: Path, hearer: Hearer) -> list[tuple[Hearing, Hearing]]:
    pairs, said = [], ""
    with Recording(recording) as opened:
        for chunk in speech_chunks(opened.blocks()):
            if (draft := hearer.draft(chunk)).has_speech:
                pairs.append((draft.hearing, hearer.second_hypothesis(chunk, draft, said.__str__)))
            said = draft.text
    return pairs


def _hearing(stored: Any) -> Hearing:
    def word(fields: dict[str, Any]) -> HeardWord:
        lists: Any = {
            name: tuple(value) for name, value in fields.items() if isinstance(value, list)
        }
        return HeardWord(**fields | lists)

    return Hearing(list(map(word, stored["words"])), stored["troubles"])


def hypotheses_in(
    folder: Path, language: str, kept: Path, report: Callable[[str], object] = len
) -> list[Hypotheses]:
    """Recordings are recognised into `kept`, unless they are there already."""
    files = {
        path: kept / "hypotheses" / folder.name / f"{path.stem}.json"
        for path in sorted(folder.glob("*"))
        if extension(path) in RECORDING_SUFFIXES and path.with_suffix(".ref.txt").exists()
    }
    if not files:
        raise InputError(f"{folder}: holds no recording with a NAME.ref.txt beside it")
    if missing := [path for path, file in files.items() if not file.exists()]:
        report(f"hearing {folder}")
        hearer = Hearer(*_models(), language, ())

        def keep(path: Path) -> None:
            text = json.dumps(_recognise(path, hearer), default=asdict)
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
