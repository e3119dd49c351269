"""Where the default hearing's time goes on one core, beside what that core could do at best.

The limits come from counting the products of the encoder and the bytes that each token reads.
"""

import time
from collections import Counter
from collections.abc import Callable
from functools import partial

import numpy as np

from audio.dsp.chunking import split_into_chunks
from audio.io.recording import Recording
from audio.recognisers.onnx_graph import GraphBuilder
from audio.recognisers.whisper.encoder import HEAD_WIDTH
from audio.recognisers.whisper.local_attention import make_attention_blocks
from audio.recognisers.whisper.model import WhisperModel
from audio.store import speech_models
from benchmarks import dev
from core.asr.decoding.cascade import Cascade, Stage
from core.asr.plan import CHECKING, DRAFTING

TOKENS = 50_257


def per_second(action: Callable[[], object], amount: float) -> float:
    times = []
    for _ in range(20):
        started = time.perf_counter()
        action()
        times.append(time.perf_counter() - started)
    return amount / min(times)


def product_rate(is_exact: bool) -> float:
    graph, rows = GraphBuilder(None, 1, is_exact), np.ones((1024, 1536), np.float32)
    session = graph.finish(graph.product(graph.given("x"), np.ones((1536, 1536), np.float32)))
    return per_second(lambda: session.run(None, {"x": rows}), 2 * rows.size * 1536)


class Meter:
    """Adds up each stage's seconds, and those that its products or its reading need at least."""

    def __init__(self) -> None:
        memory = np.ones(4_000_000)
        self._reading = per_second(memory.max, memory.nbytes)
        self._integer, self._exact = product_rate(False), product_rate(True)
        self.seconds, self.limits = Counter(), Counter()

    def watch(self, title: str, owner: object, name: str, limit: Callable[..., float]) -> None:
        real = getattr(owner, name)

        def timed(*arguments):
            started, result = time.perf_counter(), real(*arguments)
            self.seconds[title] += time.perf_counter() - started
            self.limits[title] += limit(*arguments)
            return result

        setattr(owner, name, timed)

    def watch_all(self, title: str, network: WhisperModel) -> None:
        decoder, width = network.decoder, network.decoder.positions.shape[1]
        layers = len(decoder.no_past) // 2

        def of_layer(layer, frames, sizes) -> float:
            near_keys = make_attention_blocks(frames, sizes).keys.shape[1]
            keys = len(layer.near_heads) * near_keys + len(layer.far_heads) * len(frames)
            weights = width * (12 * width - 2 * layer.idle_neurons)
            return len(frames) * (2 * weights / self._integer + 4 * HEAD_WIDTH * keys / self._exact)

        def of_pass(sound, _, tokens) -> float:
            read = layers * (14 * width**2 + 8 * width * len(sound.sizes)) / self._reading
            return max(read, layers * 28 * width**2 * len(tokens) / self._integer)

        for layer in network.encoder._layers:
            self.watch(f"{title}: encoder", layer, "run", partial(of_layer, layer))
        self.watch(
            f"{title}: decoder",
            decoder,
            "read",
            lambda encoded: layers * 4 * width**2 * len(encoded.sizes) / self._integer,
        )
        self.watch(f"{title}: decoder", decoder, "run", of_pass)
        self.watch(
            f"{title}: output layer",
            network,
            "output",
            lambda rows: TOKENS * width * max(0.5 / self._reading, 2 * len(rows) / self._integer),
        )


def main() -> None:
    recordings = dev.recordings_in(dev.arguments(__doc__).parse_args().data / "dev/courses")
    models = speech_models.default_model(), speech_models.second_pass_model()
    whispers, meter = [speech_models.load_recogniser(model)[0] for model in models], Meter()
    for model, whisper in zip(models, whispers, strict=True):
        exact_logits = whisper.network.output.logits
        meter.watch_all(model.name, whisper.network)
        whisper.network.output.logits = exact_logits
    hearer, started = (
        Cascade(
            [
                Stage(lambda w=w: w, own)
                for w, own in zip(whispers, (DRAFTING, CHECKING), strict=True)
            ],
            "en",
            (),
        ),
        time.perf_counter(),
    )
    for path in recordings:
        with Recording(path) as recording:
            for chunk in split_into_chunks(recording.blocks()):
                hearer.finished(chunk, hearer.draft(chunk), str)
    rest = time.perf_counter() - started - meter.seconds.total()
    dev.print_head(["Stage", "Seconds", "At the processor's limit"])
    for title, seconds in meter.seconds.items():
        dev.print_row(title, seconds, float(meter.limits[title]))
    dev.print_row("Sound, voice, merging, word times and the vote", rest, "")


if __name__ == "__main__":
    main()
