"""Building a pack from a recipe."""

import json
from collections.abc import Callable, Collection
from pathlib import Path

from models.arrays import write_arrays
from models.catalogue import SCORERS
from models.errors import PackError
from models.pack import MANIFEST, VERSION, Pack
from models.scorers import available
from models.training.material import Material
from models.training.parts import PARTS, possible_parts
from models.training.recipe import Recipe
from models.training.tuning import tuned_offset, tuning_examples

_UNTUNED = {"auto", "pauses", "rules"}


def _write_manifest(folder: Path, recipe: Recipe, offsets: dict[str, dict[str, float]]) -> None:
    manifest = {
        "version": VERSION,
        "language": recipe.language,
        "licence": recipe.licence,
        "credits": recipe.credits,
        "shared_network": recipe.shared_network,
        "offsets": offsets,
    }
    unfinished = folder / f"{MANIFEST}.part"
    unfinished.write_text(json.dumps(manifest, indent=1, ensure_ascii=False) + "\n", "utf-8")
    unfinished.replace(folder / MANIFEST)


def build_pack(
    recipe: Recipe, folder: Path, report: Callable[[str], None], only: Collection[str] = ()
) -> Pack:
    """Build every part that the recipe allows into `folder`, or rebuild `only` those named."""
    material = Material(recipe, report)
    has_capitals = material.has_capitals and "marks" not in only  # older packs have that part
    possible = possible_parts(recipe, bool(material.timed), has_capitals)
    if unknown := set(only) - set(possible):
        raise PackError(f"cannot build {', '.join(unknown)}; the parts are {', '.join(possible)}")
    parts = [part for part in possible if part in only or not only]
    folder.mkdir(parents=True, exist_ok=True)
    offsets = Pack(folder).offsets if (folder / MANIFEST).exists() else {}
    _write_manifest(folder, recipe, offsets)
    for number, part in enumerate(parts, 1):
        report(f"training {part} ({number} of {len(parts)})")
        write_arrays(folder / f"{part}.npz", PARTS[part](material, Pack(folder)))

    pack, examples = Pack(folder), tuning_examples(material.held_out)
    for scorer in available(pack):
        if scorer not in _UNTUNED and set(SCORERS[scorer].parts) & set(parts):
            report(f"tuning {scorer}")
            pack.offsets[scorer] = dict.fromkeys(examples, 0.0)
            pack.offsets[scorer] = {c: tuned_offset(scorer, pack, e) for c, e in examples.items()}
    _write_manifest(folder, recipe, pack.offsets)
    return pack
