"""The training loop of the teacher and the student, and their two losses. It needs torch."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import cross_entropy, kl_div

from models.text import MARKS
from models.training.augmentation import IGNORED
from models.training.distillation.batches import WindowBatch, WindowSampler
from models.training.distillation.network import TrainableModel
from models.training.distillation.rows import CASING_COLUMN, MARK_COLUMN
from resources.file_system import replace_path

LossFunction = Callable[[WindowBatch], Tensor]
_MARK_LOGITS = slice(len(MARKS))
_CASING_LOGITS = slice(len(MARKS), None)
_CASING_LOSS_WEIGHT = 0.4
_STYLED_SHARE = 0.7  # of the windows are told their source; the rest teach the common style, 0
_TEMPERATURE = 1.5  # softens both models' distributions in distillation

_NEW_PARTS_RATE = 5e-4  # the peak learning rate of the parts that were not pretrained
_ADAM_BETAS = (0.9, 0.98)
_ADAM_EPSILON = 1e-6
_MAX_GRADIENT_NORM = 1.0
_WARM_UP_SHARE = 0.02  # over this first share of the steps, the rates rise to their peaks
_COOL_DOWN_SHARE = 0.8  # and over this last share they fall to zero
_REPORTS_PER_RUN = 20
_CHECKPOINT_INTERVAL_S = 300


class LearningRates(NamedTuple):
    """The peak learning rates of the pretrained layers, with layer-wise decay."""

    top_layer: float
    decay: float  # each layer's rate is that of the layer above it, times this


TEACHER_RATES = LearningRates(top_layer=5e-5, decay=0.93)
STUDENT_RATES = LearningRates(top_layer=2e-4, decay=0.88)


def make_label_loss(model: TrainableModel, with_styles: bool) -> LossFunction:
    """Make the cross-entropy loss against the corpora's own marks and casing."""

    def compute_loss(batch: WindowBatch) -> Tensor:
        # The windows' first pieces are the seed, so that a resumed run draws the same.
        rng = np.random.default_rng(batch.rows[:, 0, 0])
        is_styled = rng.random(len(batch.rows)) < _STYLED_SHARE
        styles = model.network.styles(model.to_tensor(np.where(is_styled, batch.styles, 0)))
        logits = model.logits(batch.rows, styles if with_styles else None).flatten(0, 1)
        marks = batch.rows[..., MARK_COLUMN].flatten()
        marks = np.where(marks < 0, IGNORED, marks)  # an ambiguous period teaches nothing
        casings = batch.rows[..., CASING_COLUMN].flatten()
        mark_loss = cross_entropy(logits[:, _MARK_LOGITS], model.to_tensor(marks))
        casing_loss = cross_entropy(logits[:, _CASING_LOGITS], model.to_tensor(casings))
        # A loss is NaN if all its labels are ignored.
        return mark_loss.nan_to_num() + _CASING_LOSS_WEIGHT * casing_loss.nan_to_num()

    return compute_loss


def make_distillation_loss(
    student: TrainableModel, teacher: TrainableModel, styles: Tensor
) -> LossFunction:
    """Make the loss of the student's divergence from the teacher, at each token's last piece.

    `styles` is [2, width]: the teacher's style for other languages, and then that for English.
    """

    def compute_loss(batch: WindowBatch) -> Tensor:
        with torch.no_grad():
            window_styles = styles[teacher.to_tensor(batch.is_english.astype(np.int64))]
            teacher_logits = teacher.logits(batch.rows, window_styles) / _TEMPERATURE
        student_logits = student.logits(batch.rows) / _TEMPERATURE
        ends_token = student.to_tensor(batch.rows[..., MARK_COLUMN] != IGNORED)

        def divergence(outputs: slice) -> Tensor:
            predicted = student_logits[ends_token][:, outputs].log_softmax(1)
            target = teacher_logits[ends_token][:, outputs].log_softmax(1)
            return kl_div(predicted, target, reduction="batchmean", log_target=True)

        loss = divergence(_MARK_LOGITS) + _CASING_LOSS_WEIGHT * divergence(_CASING_LOGITS)
        return _TEMPERATURE**2 * loss

    return compute_loss


def _make_optimiser(model: TrainableModel, rates: LearningRates) -> torch.optim.Optimizer:
    """Make an AdamW whose parameter groups each hold their "peak" learning rate."""
    network = model.network
    new_parameters = [
        parameter
        for module in (network.pauses, network.styles, network.head)
        for parameter in module.parameters()
    ]
    groups = [{"params": new_parameters, "peak": _NEW_PARTS_RATE}]
    for depth, layer in enumerate(reversed(network.layers)):
        peak_rate = rates.top_layer * rates.decay**depth
        groups.append({"params": list(layer.parameters()), "peak": peak_rate})
    return torch.optim.AdamW(groups, betas=_ADAM_BETAS, eps=_ADAM_EPSILON)


def _set_learning_rates(optimiser: torch.optim.Optimizer, step: int, steps: int) -> None:
    """Follow a schedule that rises linearly, holds, and falls linearly."""
    warming_up = step / _WARM_UP_SHARE
    cooling_down = (steps - step + 1) / _COOL_DOWN_SHARE
    for group in optimiser.param_groups:
        group["lr"] = group["peak"] * min(steps, warming_up, cooling_down) / steps


def _restore_checkpoint(path: Path, model: TrainableModel, optimiser: torch.optim.Optimizer) -> int:
    """Load the checkpoint if there is one, and return the number of steps that are done."""
    if not path.exists():
        return 0
    saved = torch.load(path, model.device, weights_only=True)
    model.network.load_state_dict(saved["network"])
    optimiser.load_state_dict(saved["optimiser"])
    return int(saved["step"])


def _save_checkpoint(
    path: Path, model: TrainableModel, optimiser: torch.optim.Optimizer, step: int
) -> None:
    state = {
        "network": model.network.state_dict(),
        "optimiser": optimiser.state_dict(),
        "step": step,
    }
    partial_path = path.with_suffix(".part")
    torch.save(state, partial_path)
    replace_path(partial_path, path)


def train(
    model: TrainableModel,
    sampler: WindowSampler,
    compute_loss: LossFunction,
    rates: LearningRates,
    steps: int,
    checkpoint: Path,
    report: Callable[[str], None],
) -> None:
    """Train a model until `steps` are done in all, going on from any `checkpoint`."""
    optimiser = _make_optimiser(model, rates)
    saved_at = time.monotonic()
    steps_done = _restore_checkpoint(checkpoint, model, optimiser)
    losses = []
    for step in range(steps_done + 1, steps + 1):
        _set_learning_rates(optimiser, step, steps)
        loss = compute_loss(sampler.draw(step))
        loss.backward()
        torch.nn.utils.clip_grad_norm_(model.network.parameters(), _MAX_GRADIENT_NORM)
        optimiser.step()
        optimiser.zero_grad()
        losses.append(loss.item())
        if step == steps or time.monotonic() > saved_at + _CHECKPOINT_INTERVAL_S:
            _save_checkpoint(checkpoint, model, optimiser, step)
            saved_at = time.monotonic()
        if step == steps or len(losses) >= steps / _REPORTS_PER_RUN:
            report(f"{checkpoint.stem}: step {step} of {steps}, loss {np.mean(losses):.4f}")
            losses.clear()
