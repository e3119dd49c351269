"""Print the attention sinks of a large Whisper's encoder, as a line for `KNOWN_SINKS`."""

from collections import Counter

from audio.dsp.chunking import split_into_chunks
from audio.io.recording import Recording
from audio.recognisers.whisper import attention_sinks
from audio.recognisers.whisper.encoder import Encoder
from audio.recognisers.whisper.model_folder import open_whisper_weights
from audio.store import model_specs, speech_models
from benchmarks import dev

_LENGTH_COUNT = 6  # chunks are cut to so many lengths, since a sink moves where there is speech


def main() -> None:
    parser = dev.arguments(__doc__)
    parser.add_argument("model", choices=model_specs.WHISPER_SPECS)
    options = parser.parse_args()
    languages = sorted(options.data.glob("dev/speech/*/"))
    recordings = [dev.recordings_in(folder)[0] for folder in languages]
    recordings += dev.recordings_in(options.data / "dev/talks")[::3]
    model = open_whisper_weights(model_specs.WHISPER_SPECS[options.model].folder)
    attention_sinks.KNOWN_SINKS.clear()  # so that the encoder keeps all of its padding
    encoder = Encoder(model, speech_models.usable_cores(), (), exact=False)
    counts = Counter()
    for number, path in enumerate(recordings):
        with Recording(path) as recording:
            samples = next(split_into_chunks(recording.blocks())).samples
        length = len(samples) * (1 + number % _LENGTH_COUNT) // _LENGTH_COUNT
        counts.update(encoder.find_attention_sinks(samples[:length]).tolist())
    sinks = tuple(sorted(frame for frame, count in counts.items() if count > 1))
    print(f'"{attention_sinks.fingerprint(model)}": {sinks},')


if __name__ == "__main__":
    main()
