"""From a recipe to the network's stored files. Needs the `neural` extra."""

from collections.abc import Callable
from pathlib import Path

from models.arrays import write_arrays
from models.errors import PackError
from models.multilingual.examples import Examples, Source
from models.multilingual.export import export
from models.multilingual.fitting import fit, inputs_of
from models.multilingual.network import Network
from models.multilingual.pieces import Pieces
from models.multilingual.predictor import NETWORK_FILE, PIECES_FILE
from models.multilingual.trimming import trimmed_pieces
from models.training.recipe import Recipe

_CHECKPOINT, _CALIBRATED_ON = "training.checkpoint", 24  # windows


def build_network(recipe: Recipe, folder: Path, report: Callable[[str], None]) -> None:
    start = recipe.neural_start
    if not (start and all((start / n).is_file() for n in ("model.safetensors", "tokenizer.json"))):
        raise PackError(
            f"{start}: neural_start must be a folder with the model.safetensors and "
            "tokenizer.json of FacebookAI/xlm-roberta-base"
        )
    arrays = trimmed_pieces(start)
    pieces, sources = Pieces(arrays), []
    for corpus in recipe.corpora:
        report(f"reading {corpus.path.name}")
        sources.append(Source(corpus, pieces))
        if not len(sources[-1].rows):
            raise PackError(f"{corpus.path}: there is no text in it")
    network = Network(recipe.neural_layers, recipe.neural_frozen)
    network.load_pretrained(start)
    folder.mkdir(parents=True, exist_ok=True)
    examples, checkpoint = Examples(sources), folder / _CHECKPOINT
    fit(network, pieces, examples, recipe.neural_steps, checkpoint, report)
    export(network, inputs_of(examples.draw(_CALIBRATED_ON, 0), pieces), folder / NETWORK_FILE)
    write_arrays(folder / PIECES_FILE, arrays)
    checkpoint.unlink(missing_ok=True)
