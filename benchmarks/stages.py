"""Where the quick hearing's time goes on one core, beside what that core could do at best.

The limits come from counting the products of the encoder and the bytes that each token reads.
"""

import cProfile
import pstats
import time
from collections.abc import Callable

import numpy as np

from audio import speech_models
from audio.chunks import speech_chunks
from audio.decoding import Recording
from audio.engine.decoder import Decoder
from audio.engine.encoder import Encoder
from audio.engine.graph import Graph
from audio.engine.output import OutputLayer
from audio.listening import listen
from benchmarks import dev

WIDTH, LAYERS, TOKENS = 384, 4, 50_257  # of tiny.en
STAGES = {"Encoder": Encoder.__call__, "Decoder": Decoder.run, "Output layer": OutputLayer.__call__}


def per_second(action: Callable[[], object], amount: float) -> float:
    times = []
    for _ in range(20):
        started = time.perf_counter()
        action()
        times.append(time.perf_counter() - started)
    return amount / min(times)


def product_rate(is_exact: bool) -> float:
    graph, rows = Graph(None, 1, is_exact), np.ones((1024, 1536), np.float32)
    session = graph.finish(graph.product(graph.given("x"), np.ones((1536, 1536), np.float32)))
    return per_second(lambda: session.run(None, {"x": rows}), 2 * rows.size * 1536)


def main() -> None:
    recordings = dev.recordings_in(dev.arguments(__doc__).parse_args().data / "dev/courses")
    tiny, _ = speech_models.load(speech_models.default_model())
    encoder, frames = tiny.network.encoder, []

    def counting(samples):
        frames.append(len((encoded := encoder(samples)).frames))
        return encoded

    tiny.network.encoder = counting
    with cProfile.Profile() as profile:
        for path in recordings:
            with Recording(path) as recording:
                for chunk in speech_chunks(recording.blocks()):
                    listen(tiny, chunk, "en", ())
    stats, memory, sizes = pstats.Stats(profile), np.ones(4_000_000), np.array(frames, float)
    calls, seconds = {}, {}
    for title, method in STAGES.items():
        code = method.__code__
        found = stats.stats[code.co_filename, code.co_firstlineno, code.co_name]
        calls[title], seconds[title] = found[0], found[3]
    reading = per_second(memory.max, memory.nbytes)
    layer_bytes = 14 * WIDTH**2 + 2 * 4 * WIDTH * sizes.mean()
    limits = {
        "Encoder": LAYERS * 24 * WIDTH**2 * sizes.sum() / product_rate(False)
        + LAYERS * 4 * WIDTH * (sizes**2).sum() / product_rate(True),
        "Decoder": calls["Decoder"] * LAYERS * layer_bytes / reading,
        "Output layer": calls["Output layer"] * TOKENS * WIDTH / 2 / reading,
    }
    dev.print_head(["Stage", "Seconds", "At the processor's limit"])
    for title in STAGES:
        dev.print_row(title, seconds[title], float(limits[title]))
    dev.print_row("Sound, voice, word times and Python", stats.total_tt - sum(seconds.values()), "")


if __name__ == "__main__":
    main()
