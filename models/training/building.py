"""Building a language pack from a recipe: training its parts, and then tuning its scorers."""

import json
from collections.abc import Callable, Collection
from pathlib import Path

from models.arrays import write_arrays
from models.errors import PackError
from models.packs.pack import PACK_MANIFEST, PACK_VERSION, Pack
from models.scorers.catalogue import SCORERS
from models.scoring import available_scorers
from models.training.data import TrainingData
from models.training.parts import PART_TRAINERS, possible_parts
from models.training.recipe import Recipe
from models.training.tuning import tune_offset, tuning_examples
from resources.file_system import replace_path

_UNTUNED_SCORERS = {"auto", "pauses", "rules"}


def _write_manifest(folder: Path, recipe: Recipe, offsets: dict[str, dict[str, float]]) -> None:
    manifest = {
        "version": PACK_VERSION,
        "language": recipe.language,
        "licence": recipe.licence,
        "credits": recipe.credits,
        "shared_network": recipe.shared_network,
        "offsets": offsets,
    }
    partial_path = folder / f"{PACK_MANIFEST}.part"
    partial_path.write_text(json.dumps(manifest, indent=1, ensure_ascii=False) + "\n", "utf-8")
    replace_path(partial_path, folder / PACK_MANIFEST)


def _choose_parts(material: TrainingData, only: Collection[str]) -> list[str]:
    """Return the parts to train, in order: all that the data allows, or `only` those named."""
    # Older packs have the part "marks" even where there are capitals, and may rebuild it.
    has_capitals = material.has_capitals and "marks" not in only
    possible = possible_parts(material.recipe, bool(material.timed), has_capitals)
    impossible = set(only) - set(possible)
    if impossible:
        raise PackError(
            f"cannot build {', '.join(impossible)}; the parts are {', '.join(possible)}"
        )
    return [part for part in possible if part in only or not only]


def _tune_offsets(pack: Pack, material: TrainingData, new_parts: Collection[str]) -> None:
    """Set the pack's offsets for each scorer that uses one of the newly trained parts."""
    examples_by_condition = tuning_examples(material.held_out)
    for scorer in available_scorers(pack):
        uses_new_part = any(part in new_parts for part in SCORERS[scorer].parts)
        if uses_new_part and scorer not in _UNTUNED_SCORERS:
            material.report(f"tuning {scorer}")
            # Scoring adds the pack's offsets, so they must be zero while new ones are sought.
            pack.offsets[scorer] = dict.fromkeys(examples_by_condition, 0.0)
            pack.offsets[scorer] = {
                condition: tune_offset(scorer, pack, examples)
                for condition, examples in examples_by_condition.items()
            }


def build_pack(
    recipe: Recipe, folder: Path, report: Callable[[str], None], only: Collection[str] = ()
) -> Pack:
    """Build every part that the recipe allows into `folder`, or rebuild `only` those named.

    `report` is called with a line of progress before each step.
    """
    material = TrainingData(recipe, report)
    parts = _choose_parts(material, only)
    folder.mkdir(parents=True, exist_ok=True)
    old_offsets = Pack(folder).offsets if (folder / PACK_MANIFEST).exists() else {}
    _write_manifest(folder, recipe, old_offsets)
    for number, part in enumerate(parts, 1):
        report(f"training {part} ({number} of {len(parts)})")
        train_part = PART_TRAINERS[part]
        write_arrays(folder / f"{part}.npz", train_part(material, Pack(folder)))

    pack = Pack(folder)
    _tune_offsets(pack, material, parts)
    _write_manifest(folder, recipe, pack.offsets)
    return pack
