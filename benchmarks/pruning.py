"""Find what a published model's encoder can leave out, and write it to resources/.

Run it with OPENBLAS_NUM_THREADS=1 whenever that model or its conversion changes.
"""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from audio.dsp.chunking import split_into_chunks
from audio.io.recording import Recording
from audio.recognisers.whisper import pruning, pruning_analysis
from audio.recognisers.whisper.encoder import HEAD_WIDTH, Encoder, EncoderStem
from audio.recognisers.whisper.model_folder import open_whisper_weights
from audio.store import model_specs, speech_models
from benchmarks import dev


def first_chunk(path: Path) -> np.ndarray:
    with Recording(path) as recording:
        return next(split_into_chunks(recording.blocks())).samples


def store(arrays: dict) -> None:
    with np.load(pruning.FILE) as stored:
        arrays = {name: own for name, own in ({**stored} | arrays).items() if own is not None}
    np.savez_compressed(pruning.FILE, **arrays)


def find_sinks(model, chunks: list[np.ndarray], pool: ThreadPoolExecutor) -> None:
    """In chunks of many lengths, since a sink moves where there is speech."""
    store({pruning.sinks_key(model): None})
    encoder = Encoder(model, 1, (), exact=False)
    parts = (own[: len(own) * (1 + number % 6) // 6] for number, own in enumerate(chunks))
    counts = Counter(
        place for found in pool.map(encoder.find_attention_sinks, parts) for place in found
    )
    sinks = sorted(place for place, count in counts.items() if count > 1)
    store({pruning.sinks_key(model): np.array(sinks, np.int16)})


def main() -> None:
    parser = dev.arguments(__doc__)
    parser.add_argument("hall", type=Path)
    parser.add_argument("model", choices=model_specs.WHISPER_SPECS)
    parser.add_argument("--every", type=int, default=1, help="use only every so many chunks")
    options = parser.parse_args()
    paths = [
        *(dev.recordings_in(one)[0] for one in sorted(options.data.glob("dev/speech/*/"))),
        *dev.recordings_in(options.data / "dev/talks")[::3],
        *dev.recordings_in(options.hall)[::4],
    ]
    model = open_whisper_weights(model_specs.WHISPER_SPECS[options.model].folder)
    chunks = list(map(first_chunk, paths))
    with ThreadPoolExecutor(speech_models.usable_cores()) as pool:
        if (sinks := pruning.load_attention_sinks(model)) is None or len(sinks):
            find_sinks(model, chunks, pool)
        stem = EncoderStem(model, 1, exact=False)
        observed = pool.map(
            lambda own: pruning_analysis.collect_layer_statistics(model, *stem(own)[:2]),
            chunks[:: options.every],
        )
        layers = pruning_analysis.choose_pruning_masks(observed)
    store(pruning.flatten_masks({pruning.fingerprint(model): layers}))
    neurons, width = model.shape("encoder/layer_0/ffn/linear_0/weight")
    near, idle = np.mean([(len(one.near_heads), len(one.idle_neurons)) for one in layers], 0)
    dev.print_head(["Heads that look only nearby, %", "Idle neurons, %", "Sinks"])
    dev.print_row(100 * near * HEAD_WIDTH / width, 100 * idle / neurons, len(stem.sinks))


if __name__ == "__main__":
    main()
