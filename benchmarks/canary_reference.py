"""Check that our Canary in float32 gives the tokens that transformers gives, on one chunk.

Both decode greedily from our prompt. It needs torch, transformers 5.27 and librosa, none of which
the product depends on.
"""

import sys
from argparse import ArgumentParser
from pathlib import Path
from tempfile import TemporaryDirectory

from audio.dsp.chunking import split_into_chunks
from audio.io.recording import Recording
from audio.recognisers.fastconformer.canary import CanaryTranslator, prompt_pieces
from audio.recognisers.fastconformer.conversion import convert_fastconformer
from audio.recognisers.fastconformer.text_search import SearchOptions, run_searches
from audio.samples import SAMPLE_RATE, Samples

_MAX_TOKENS = 400


def decode_with_transformers(model_folder: Path, samples: Samples, target: str) -> list[int]:
    import torch
    from transformers import AutoProcessor, CanaryForConditionalGeneration

    model = CanaryForConditionalGeneration.from_pretrained(model_folder)
    processor = AutoProcessor.from_pretrained(model_folder)
    inputs = processor.feature_extractor([samples], sampling_rate=SAMPLE_RATE, return_tensors="pt")
    pieces = [piece.replace(" ", "▁") for piece in prompt_pieces("en", target)]
    prompt = processor.tokenizer.convert_tokens_to_ids(pieces)
    sequences = model.generate(
        **inputs,
        decoder_input_ids=torch.tensor([prompt]),
        decoder_start_token_id=prompt[0],
        max_new_tokens=_MAX_TOKENS,
    )
    return list(sequences[0].tolist()[len(prompt) : -1])


def decode_with_our_engine(model_folder: Path, samples: Samples, target: str) -> list[int]:
    with TemporaryDirectory() as converted:
        convert_fastconformer(model_folder, Path(converted), lambda: None, exact=True)
        canary = CanaryTranslator(Path(converted))
    search = canary.start_search(canary.encode(samples), "en", target, SearchOptions(width=1))
    run_searches(canary.decoder, [search])
    (tokens,) = search.results()
    print(canary.text_of(tokens))
    return list(tokens)


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("model", type=Path, help="a folder with all of the publisher's files")
    parser.add_argument("recording", type=Path, help="in English")
    parser.add_argument("--target", default="de")
    options = parser.parse_args()
    with Recording(options.recording) as recording:
        samples = next(split_into_chunks(recording.blocks())).samples
    expected = decode_with_transformers(options.model, samples, options.target)
    found = decode_with_our_engine(options.model, samples, options.target)
    if found != expected:
        sys.exit(f"The tokens differ:\n{expected}\n{found}")
    print(f"All {len(found)} tokens are the same.")


if __name__ == "__main__":
    main()
