"""Building the shipped network's files from a recipe. It needs torch.

A teacher is trained on the corpora's own marks, and a style of punctuation is chosen for it. A
student then learns from the teacher in that style, and is exported with its word pieces.
"""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from models.arrays import write_arrays
from models.errors import PackError
from models.network.languages import NETWORK_LANGUAGES
from models.network.multilingual import NETWORK_FILE, PIECES_FILE
from models.network.word_pieces import WINDOW_PIECES, WordPieces
from models.training.distillation import fitting
from models.training.distillation.batches import WindowSampler
from models.training.distillation.export import export_student
from models.training.distillation.network import TrainableModel
from models.training.distillation.rows import (
    corpus_language,
    read_reference_rows,
    read_training_rows,
)
from models.training.distillation.styles import check_style_names, choose_style
from models.training.distillation.trimming import trim_word_pieces
from models.training.recipe import Recipe

_TEACHER_CHECKPOINT = "teacher.checkpoint"
_STUDENT_CHECKPOINT = "student.checkpoint"
_PRETRAINED_FILES = ("model.safetensors", "tokenizer.json")
_CALIBRATION_BATCHES = 128  # about half have windows of full length, and give one window each
_Report = Callable[[str], None]


def _require_pretrained(folder: Path | None, recipe_key: str) -> Path:
    """Return the folder that a recipe names, or raise if it holds no pretrained encoder."""
    if not (folder and all((folder / name).is_file() for name in _PRETRAINED_FILES)):
        raise PackError(
            f"{folder}: {recipe_key} must be a folder with the model.safetensors and "
            "tokenizer.json of an XLM-RoBERTa"
        )
    return folder


def _read_corpora(recipe: Recipe, word_pieces: WordPieces, report: _Report) -> WindowSampler:
    """Read all the recipe's corpora, and return a sampler of training windows from them."""
    rows_by_corpus = []
    for corpus in recipe.corpora:
        report(f"reading {corpus.path.parent.name}/{corpus.path.name}")
        rows = read_training_rows(corpus.path, word_pieces)
        if not len(rows):
            raise PackError(f"{corpus.path}: there is no text in it")
        rows_by_corpus.append(rows)
    if not any(corpus.neural_weight > 0 for corpus in recipe.corpora):
        raise PackError("the recipe gives no corpus a neural_weight")
    return WindowSampler(recipe, rows_by_corpus)


def _is_english_reference(path: Path) -> bool:
    """Tell whether a text is English: it is, unless its folder names a language, as in text/de."""
    return corpus_language(path) not in NETWORK_LANGUAGES - {"en"}


def _train_teacher(
    recipe: Recipe,
    pretrained_folder: Path,
    word_pieces: WordPieces,
    sampler: WindowSampler,
    folder: Path,
    report: _Report,
) -> tuple[TrainableModel, Tensor]:
    """Return the trained teacher, and its style vectors for other languages and for English."""
    check_style_names(recipe.neural_styles, sampler)
    references = {path: read_reference_rows(path, word_pieces) for path in recipe.style_references}
    teacher = TrainableModel(
        pretrained_folder, trim_word_pieces(pretrained_folder), len(sampler.style_names)
    )
    fitting.train(
        teacher,
        sampler,
        compute_loss=fitting.make_label_loss(teacher, with_styles=True),
        rates=fitting.TEACHER_RATES,
        steps=recipe.teacher_steps,
        checkpoint=folder / _TEACHER_CHECKPOINT,
        report=report,
    )
    styles = []
    for is_english in (False, True):
        matching_references = [
            rows
            for path, rows in references.items()
            if len(rows) and _is_english_reference(path) == is_english
        ]
        style = choose_style(
            teacher,
            sampler,
            is_english=is_english,
            requested_names=recipe.neural_styles,
            references=matching_references,
            report=report,
        )
        styles.append(style)
    return teacher, torch.stack(styles)


def _calibration_inputs(student: TrainableModel, sampler: WindowSampler) -> list[Tensor]:
    """Return typical inputs of the network, on which its quantisation is calibrated."""
    batches = (sampler.draw(step).rows for step in range(_CALIBRATION_BATCHES))
    windows = np.concatenate([rows[:1] for rows in batches if rows.shape[1] == WINDOW_PIECES])
    return [tensor.cpu() for tensor in student.inputs(windows)]


def build_network(recipe: Recipe, folder: Path, report: _Report) -> None:
    """Train the network, and write its two files into a folder.

    An interrupted run goes on from its checkpoints there. If the recipe names no teacher, the
    student learns from the corpora's own marks.
    """
    student_folder = _require_pretrained(recipe.neural_start, "neural_start")
    teacher_folder = None
    if recipe.teacher_start:
        teacher_folder = _require_pretrained(recipe.teacher_start, "teacher_start")
    piece_arrays = trim_word_pieces(student_folder)
    word_pieces = WordPieces(piece_arrays)
    sampler = _read_corpora(recipe, word_pieces, report)
    folder.mkdir(parents=True, exist_ok=True)

    student = TrainableModel(
        student_folder, piece_arrays, len(sampler.style_names), max_layers=recipe.neural_layers
    )
    student.network.layers[: recipe.neural_frozen].requires_grad_(False)
    if teacher_folder:
        teacher, styles = _train_teacher(
            recipe, teacher_folder, word_pieces, sampler, folder, report
        )
        compute_loss = fitting.make_distillation_loss(student, teacher, styles)
    else:
        compute_loss = fitting.make_label_loss(student, with_styles=False)
    fitting.train(
        student,
        sampler,
        compute_loss=compute_loss,
        rates=fitting.STUDENT_RATES,
        steps=recipe.neural_steps,
        checkpoint=folder / _STUDENT_CHECKPOINT,
        report=report,
    )

    calibration_inputs = _calibration_inputs(student, sampler)
    export_student(student.network.cpu(), calibration_inputs, folder / NETWORK_FILE)
    write_arrays(folder / PIECES_FILE, piece_arrays)
    for name in (_TEACHER_CHECKPOINT, _STUDENT_CHECKPOINT):
        (folder / name).unlink(missing_ok=True)
