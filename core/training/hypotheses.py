"""Development recordings are decoded here into raw hypotheses, which are cached on disk."""

import json
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass, replace
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any

from audio.dsp.chunking import split_into_chunks
from audio.io.recording import Recording
from audio.io.side_channel import add_side_channels
from audio.recogniser import RecognisedWord, Recogniser
from audio.recognisers.fallbacks import Hypothesis, align_to_recording
from audio.store import speech_models
from audio.store.speech_models import SpeechModel
from core.asr.decoding.cascade import Cascade, Stage
from core.asr.decoding.confusion_network import ConfusionNetwork
from core.asr.decoding.hypotheses import align_hypotheses
from core.asr.plan import Pass
from core.base.errors import InputError
from core.base.file_types import RECORDING_SUFFIXES, extension
from core.base.files import write_atomically
from core.training.examples import REFERENCE_SUFFIX, name_plan, speaker_of

Report = Callable[[str], object]  # is told of each long step


@dataclass
class RecordingHypotheses:
    """These are one recording's hypotheses, not yet combined or calibrated, and its reference."""

    name: str
    language: str
    reference_path: Path
    chunks: list[list[Hypothesis]]  # for each chunk with speech, the hypothesis of each pass
    timed_draft: list[
        Hypothesis
    ]  # the first pass's again, on the recording's clock and with pauses

    @property
    def reference(self) -> str:
        """This is the text that was really said."""
        return self.reference_path.read_text("utf-8")

    @property
    def fold_key(self) -> str:
        """This is what cross-validation holds out: a speaker, or a language of many voices."""
        return speaker_of(self.name) if self.language == "en" else self.language

    @cached_property
    def networks(self) -> list[ConfusionNetwork]:
        """This is each chunk's confusion network, if there were two passes."""
        return [align_hypotheses(draft, second, self.language) for draft, second in self.chunks]


@cache
def _load_recogniser(model: SpeechModel) -> Recogniser:
    recogniser, _ = speech_models.load_recogniser(model)
    return recogniser


def _build_cascade(plan: Sequence[Pass], language: str) -> Cascade:
    """Load the plan's models now, so that threads do not race to load them."""
    stages = []
    for planned in plan:
        _load_recogniser(planned.model)
        stages.append(Stage(partial(_load_recogniser, planned.model), planned.keep_ratios))
    return Cascade(stages, language, hotwords=(), dereverberates=True)


def _decode_recording(path: Path, cascade: Cascade) -> dict[str, Any]:
    """Return the `chunks` and the `timed_draft` of a recording's `RecordingHypotheses`."""
    chunks = []
    timed_draft = []
    previous_text = ""
    with Recording(path) as recording:
        for raw_chunk in add_side_channels(split_into_chunks(recording.blocks()), recording):
            ((chunk, draft),) = cascade.draft_batch([raw_chunk])
            if draft.has_speech:
                hypotheses = [draft.hearing]
                if cascade.has_second_pass:
                    hypotheses.append(cascade.decode_second_pass(chunk, draft, previous_text))
                chunks.append(hypotheses)
                timed_draft.append(
                    align_to_recording(draft.hearing, replace(chunk, voiced=draft.voiced))
                )
            previous_text = draft.text
    return {"chunks": chunks, "timed_draft": timed_draft}


def _parse_word(fields: dict[str, Any]) -> RecognisedWord:
    tuples: Any = {name: tuple(value) for name, value in fields.items() if isinstance(value, list)}
    return RecognisedWord(**fields | tuples)


def _parse_hypothesis(stored: dict[str, Any]) -> Hypothesis:
    return Hypothesis([_parse_word(fields) for fields in stored["words"]], stored["troubles"])


def _read_cached(cache_file: Path, recording: Path, language: str) -> RecordingHypotheses:
    stored = json.loads(cache_file.read_bytes())
    return RecordingHypotheses(
        name=recording.stem,
        language=language,
        reference_path=recording.with_suffix(REFERENCE_SUFFIX),
        chunks=[list(map(_parse_hypothesis, chunk)) for chunk in stored["chunks"]],
        timed_draft=list(map(_parse_hypothesis, stored["timed_draft"])),
    )


def load_hypotheses(
    folder: Path,
    language: str,
    plan: Sequence[Pass],
    cache_folder: Path,
    report: Report,
) -> list[RecordingHypotheses]:
    """Return the plan's hypotheses for a development set. What is not yet cached is decoded."""
    cache_files = {
        path: cache_folder / f"hypotheses-{name_plan(plan)}" / folder.name / f"{path.stem}.json"
        for path in sorted(folder.glob("*"))
        if extension(path) in RECORDING_SUFFIXES and path.with_suffix(REFERENCE_SUFFIX).exists()
    }
    if not cache_files:
        raise InputError(f"{folder}: holds no recording with a NAME.ref.txt beside it")
    undecoded = [path for path, cache_file in cache_files.items() if not cache_file.exists()]
    if undecoded:
        report(f"transcribing {folder}")
        cascade = _build_cascade(plan, language)

        def decode_into_cache(path: Path) -> None:
            text = json.dumps(_decode_recording(path, cascade), default=asdict)
            write_atomically(cache_files[path], text.encode(), make_folder=True)

        with ThreadPoolExecutor(speech_models.usable_cores()) as pool:
            list(pool.map(decode_into_cache, undecoded))
    return [_read_cached(cache_file, path, language) for path, cache_file in cache_files.items()]
