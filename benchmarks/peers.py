"""Transcribe in one of the usual ways: peers.py KIND MODEL [FOLDER] RECORDING..."""

import os
import sys
from pathlib import Path


def run_faster_whisper(weights: str, folder: Path, recordings: list[str], batched: bool) -> None:
    from faster_whisper import BatchedInferencePipeline, WhisperModel

    model = WhisperModel(weights, compute_type="int8", cpu_threads=os.cpu_count())
    runner = BatchedInferencePipeline(model) if batched else model
    for recording in recordings:
        beam = {"beam_size": 1} if batched else {}  # its fastest way
        segments, _ = runner.transcribe(recording, "en", word_timestamps=True, **beam)
        (folder / f"{Path(recording).stem}.txt").write_text(
            "".join(segment.text for segment in segments), "utf-8"
        )


def run_vosk(model: Path, recording: str) -> None:
    import vosk

    from audio.io.recording import Recording
    from audio.samples import SAMPLE_RATE, encode_pcm16

    vosk.SetLogLevel(-1)
    recogniser = vosk.KaldiRecognizer(vosk.Model(str(model)), SAMPLE_RATE)
    recogniser.SetWords(True)
    with Recording(Path(recording)) as opened:
        for block in opened.blocks():
            for start in range(0, len(block), 4000):
                if recogniser.AcceptWaveform(encode_pcm16(block[start : start + 4000])):
                    print(recogniser.Result())
    print(recogniser.FinalResult())


if __name__ == "__main__":
    kind, model, *files = sys.argv[1:]
    if kind == "vosk":
        run_vosk(Path(model), files[0])
    else:
        run_faster_whisper(model, Path(files[0]), files[1:], batched=kind == "batched")
