"""Find what the encoders of base and small can leave out, and write it to resources/.

Run it with OPENBLAS_NUM_THREADS=1 whenever the models or their conversion change.
"""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

from audio import speech_models
from audio.chunks import speech_chunks
from audio.decoding import Recording
from audio.engine import savings, survey
from audio.engine.encoder import HEAD_WIDTH, Stem
from audio.whisper_folder import weights_in
from benchmarks import dev


def observed(model, stem: Stem, path: Path) -> list[survey.Observed]:
    with Recording(path) as recording:
        frames, sizes, _ = stem(next(speech_chunks(recording.blocks())).samples)
    return survey.observe(model, frames, sizes)


def main() -> None:
    parser = dev.arguments(__doc__)
    parser.add_argument("hall", type=Path)
    options, found = parser.parse_args(), {}
    paths = [
        *(dev.recordings_in(one)[0] for one in sorted(options.data.glob("dev/speech/*/"))),
        *dev.recordings_in(options.data / "dev/talks")[::3],
        *dev.recordings_in(options.hall)[::4],
    ]
    dev.print_head(["Model", "Heads that look only nearby, %", "Idle neurons, %"])
    for whisper in (speech_models.default_model(), speech_models.second_model()):
        model = weights_in(whisper.folder)
        with ThreadPoolExecutor(speech_models.usable_cores()) as pool:
            chunks = pool.map(partial(observed, model, Stem(model, 1, exact=False)), paths)
            layers = found[savings.fingerprint(model)] = survey.savings_from(chunks)
        neurons, width = model.shape("encoder/layer_0/ffn/linear_0/weight")
        near, idle = np.mean([(len(one.near_heads), len(one.idle_neurons)) for one in layers], 0)
        dev.print_row(whisper.name, 100 * near * HEAD_WIDTH / width, 100 * idle / neurons)
    np.savez_compressed(savings.FILE, **savings.as_arrays(found))


if __name__ == "__main__":
    main()
