"""Both hearings of the development recordings, before the vote on words. Kept under build/."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from audio import speech_models
from audio.chunks import speech_chunks
from audio.decoding import Recording
from audio.recogniser import HeardWord
from benchmarks import dev
from benchmarks.judging import plain
from core.fitting.examples import speaker_of
from core.hearing.contests import Heard
from core.hearing.hearer import Hearer


@dataclass
class Talk:
    name: str
    reference: tuple[str, ...]
    drafts: list[list[HeardWord]]
    chunks: list[Heard]

    @property
    def speaker(self) -> str:
        return speaker_of(self.name)


def _heard(recording: Path, hearer: Hearer) -> Talk:
    reference = plain(recording.with_suffix(".ref.txt").read_text("utf-8"))
    talk, said = Talk(recording.stem, reference, [], []), ""
    with Recording(recording) as opened:
        for chunk in speech_chunks(opened.blocks()):
            if (draft := hearer.draft(chunk)).has_speech:
                talk.drafts.append(draft.hearing.words)
                talk.chunks.append(hearer.compare(chunk, draft, lambda text=said: text))
            said = draft.text
    return talk


def hearings(folder: Path) -> list[Talk]:
    """Delete build/hearings after changing the recognition."""
    kept = dev.ROOT / "build/hearings" / f"{folder.name}.pickle"
    if not kept.exists():
        (tiny, workers), (base, _) = (
            speech_models.load(model)
            for model in (speech_models.default_model(), speech_models.base_model())
        )
        hearer = Hearer(tiny, base, "en", ())
        with ThreadPoolExecutor(workers) as pool:
            talks = list(pool.map(lambda path: _heard(path, hearer), dev.recordings_in(folder)))
        kept.parent.mkdir(parents=True, exist_ok=True)
        kept.write_bytes(pickle.dumps(talks))
    return pickle.loads(kept.read_bytes())
