"""Store the real hypotheses of the project's recordings: python -m tests.replay.record"""

import json
from dataclasses import asdict

from audio.dsp.chunking import split_into_chunks
from audio.io.recording import Recording
from audio.recognisers.vosk import VoskRecogniser
from audio.recognisers.whisper.recogniser import Whisper
from tests import real_models
from tests.helpers import KOREAN, VOSK_MODEL
from tests.replay.recogniser import HYPOTHESES, ROOT

LANGUAGES = {
    "resources/sample.opus": "en",
    "tests/data/korean.opus": "ko",
    "tests/data/question.opus": "en",
}


def _recognise(recogniser, path, language):
    with Recording(path) as recording:
        chunks = list(split_into_chunks(recording.blocks()))
    words = [
        asdict(word) | {"start": chunk.start + word.start, "end": chunk.start + word.end}
        for chunk in chunks
        for word in recogniser.recognise(chunk.samples, language, ())
    ]
    is_whisper = isinstance(recogniser, Whisper)
    probabilities = recogniser.language_chances(chunks[0].samples) if is_whisper else {}
    likely = {code: value for code, value in probabilities.items() if value > 0.001}
    return {"languages": likely, "words": words}


def main():
    base = real_models.recogniser(real_models.base())
    stored = {
        "Whisper": {name: _recognise(base, ROOT / name, code) for name, code in LANGUAGES.items()},
        "Vosk": {"tests/data/korean.opus": _recognise(VoskRecogniser(VOSK_MODEL), KOREAN, "ko")},
    }
    rounded = json.loads(json.dumps(stored), parse_float=lambda text: round(float(text), 4))
    text = json.dumps(rounded, ensure_ascii=False).replace('{"text"', '\n{"text"')
    HYPOTHESES.write_text(f"{text}\n", "utf-8")


if __name__ == "__main__":
    main()
