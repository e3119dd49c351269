"""From a recipe to the network's stored files: a teacher, its style, and a student. Needs torch."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from models.arrays import write_arrays
from models.distillation import fitting
from models.distillation.examples import Examples
from models.distillation.export import export
from models.distillation.network import Model
from models.distillation.rows import language_of, reference_rows, training_rows
from models.distillation.styles import check_styles, chosen_style
from models.distillation.trimming import trimmed_pieces
from models.errors import PackError
from models.multilingual.languages import KNOWN
from models.multilingual.pieces import WINDOW, Pieces
from models.multilingual.predictor import NETWORK_FILE, PIECES_FILE
from models.training.recipe import Recipe

_TEACHER_CHECKPOINT = "teacher.checkpoint"
_STUDENT_CHECKPOINT = "student.checkpoint"
_CALIBRATED_ON = 64  # windows
_Report = Callable[[str], None]


def _checked(start: Path | None, key: str) -> Path:
    if not (start and all((start / n).is_file() for n in ("model.safetensors", "tokenizer.json"))):
        raise PackError(
            f"{start}: {key} must be a folder with the model.safetensors and "
            "tokenizer.json of an XLM-RoBERTa"
        )
    return start


def _examples(recipe: Recipe, pieces: Pieces, report: _Report) -> Examples:
    rows = []
    for corpus in recipe.corpora:
        report(f"reading {corpus.path.parent.name}/{corpus.path.name}")
        rows.append(training_rows(corpus.path, pieces))
        if not len(rows[-1]):
            raise PackError(f"{corpus.path}: there is no text in it")
    if not any(corpus.neural_weight > 0 for corpus in recipe.corpora):
        raise PackError("the recipe gives no corpus a neural_weight")
    return Examples(recipe, rows)


def _taught(
    recipe: Recipe, start: Path, pieces: Pieces, examples: Examples, folder: Path, report: _Report
) -> tuple[Model, Tensor]:
    """The teacher, with its style for other languages and for English."""
    check_styles(recipe.neural_styles, examples)
    references = {path: reference_rows(path, pieces) for path in recipe.style_references}
    teacher = Model(start, trimmed_pieces(start), len(examples.style_names))
    loss, checkpoint = fitting.against_labels(teacher, True), folder / _TEACHER_CHECKPOINT
    fitting.fit(
        teacher, examples, loss, fitting.TEACHER_RATES, recipe.teacher_steps, checkpoint, report
    )
    styles = []
    for is_english in (False, True):
        # A reference is English unless its folder is named for another language, as in text/de.
        own = [
            rows
            for path, rows in references.items()
            if len(rows) and is_english == (language_of(path) not in KNOWN - {"en"})
        ]
        styles.append(
            chosen_style(teacher, examples, is_english, recipe.neural_styles, own, report)
        )
    return teacher, torch.stack(styles)


def build_network(recipe: Recipe, folder: Path, report: _Report) -> None:
    start = _checked(recipe.neural_start, "neural_start")
    teacher_start = recipe.teacher_start and _checked(recipe.teacher_start, "teacher_start")
    pieces = Pieces(arrays := trimmed_pieces(start))
    examples = _examples(recipe, pieces, report)
    folder.mkdir(parents=True, exist_ok=True)
    student = Model(start, arrays, len(examples.style_names), recipe.neural_layers)
    student.network.layers[: recipe.neural_frozen].requires_grad_(False)
    if teacher_start:
        teacher, styles = _taught(recipe, teacher_start, pieces, examples, folder, report)
        loss = fitting.against_teacher(student, teacher, styles)
    else:
        loss = fitting.against_labels(student, with_styles=False)
    checkpoint = folder / _STUDENT_CHECKPOINT
    fitting.fit(
        student, examples, loss, fitting.STUDENT_RATES, recipe.neural_steps, checkpoint, report
    )
    drawn = (examples.draw(step).rows for step in range(2 * _CALIBRATED_ON))
    usual = np.concatenate([rows[:1] for rows in drawn if rows.shape[1] == WINDOW])
    inputs = [tensor.cpu() for tensor in student.inputs(usual)]
    export(student.network.cpu(), inputs, folder / NETWORK_FILE)
    write_arrays(folder / PIECES_FILE, arrays)
    for name in (_TEACHER_CHECKPOINT, _STUDENT_CHECKPOINT):
        (folder / name).unlink(missing_ok=True)
