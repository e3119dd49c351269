"""Check that our Parakeet in float32 gives the tokens that transformers gives, on one chunk.

It needs torch, transformers 5.27 and librosa, none of which the product depends on.
"""

import sys
from argparse import ArgumentParser
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from audio.dsp.chunking import split_into_chunks
from audio.io.recording import Recording
from audio.recognisers.fastconformer.conversion import convert_fastconformer
from audio.recognisers.fastconformer.parakeet import ParakeetRecogniser
from audio.recognisers.fastconformer.search import TransducerSearch
from audio.samples import SAMPLE_RATE, Samples


def decode_with_transformers(model_folder: Path, samples: Samples) -> list[int]:
    from transformers import AutoProcessor, ParakeetForTDT

    model = ParakeetForTDT.from_pretrained(model_folder)
    processor = AutoProcessor.from_pretrained(model_folder)
    inputs = processor([samples], sampling_rate=SAMPLE_RATE, return_tensors="pt")
    sequence = model.generate(**inputs, return_dict_in_generate=True).sequences[0]
    return [token for token in sequence.tolist() if token != model.config.blank_token_id]


def decode_with_our_engine(model_folder: Path, samples: Samples) -> list[int]:
    with TemporaryDirectory() as converted:
        convert_fastconformer(model_folder, Path(converted), lambda: None, exact=True)
        parakeet = ParakeetRecogniser(Path(converted))
    frames = parakeet.encode(samples)
    search = TransducerSearch(
        parakeet.transducer, parakeet.vocabulary, frames, np.zeros(0, np.intp)
    )
    return list(search.best_path().tokens)


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("model", type=Path, help="a folder with all of the publisher's files")
    parser.add_argument("recording", type=Path)
    options = parser.parse_args()
    with Recording(options.recording) as recording:
        samples = next(split_into_chunks(recording.blocks())).samples
    expected = decode_with_transformers(options.model, samples)
    found = decode_with_our_engine(options.model, samples)
    if found != expected:
        sys.exit(f"The tokens differ:\n{expected}\n{found}")
    print(f"All {len(found)} tokens are the same.")


if __name__ == "__main__":
    main()
