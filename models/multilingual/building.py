"""From a recipe to the network's stored files. Needs the `neural` extra."""

from collections.abc import Callable
from pathlib import Path

from models.arrays import write_arrays
from models.errors import PackError
from models.multilingual.examples import Examples, Source
from models.multilingual.fitting import fit
from models.multilingual.network import Network
from models.multilingual.pieces import Pieces
from models.multilingual.trimming import trimmed_pieces
from models.training.recipe import Recipe

_CHECKPOINT = "training.checkpoint"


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
    fit(network, pieces, Examples(sources), recipe.neural_steps, folder / _CHECKPOINT, report)
    write_arrays(folder / "pieces.npz", arrays)
