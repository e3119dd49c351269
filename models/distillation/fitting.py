"""Training on the corpora's own labels or on a teacher's, with checkpoints. Needs torch."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import cross_entropy, kl_div

from models.distillation.examples import Batch, Examples
from models.distillation.network import Model
from models.distillation.rows import CASING, MARK
from models.neural.mishearing import IGNORED
from models.text import MARKS

Loss = Callable[[Batch], Tensor]
_OF_MARKS = slice(len(MARKS))  # among the logits
_OF_CASINGS = slice(len(MARKS), None)  # likewise
_CASING_WEIGHT = 0.4
_STYLE_SHARE = 0.7  # of the windows are told their source; the rest teach the common style
_TEMPERATURE = 1.5
_NEW_PARTS_RATE = 5e-4
_WARM_UP_SHARE = 0.02  # of the steps
_COOL_DOWN_SHARE = 0.8  # likewise
_REPORTS = 20  # in a run
_CHECKPOINT_S = 300


class Rates(NamedTuple):
    top_layer: float
    decay: float  # each layer learns so much more slowly than the one above it


TEACHER_RATES = Rates(5e-5, 0.93)  # the peak rate, and its decay from layer to layer
STUDENT_RATES = Rates(2e-4, 0.88)  # likewise


def against_labels(model: Model, with_styles: bool) -> Loss:
    def loss(batch: Batch) -> Tensor:
        is_told = np.random.default_rng(batch.rows[:, 0, 0]).random(len(batch.rows)) < _STYLE_SHARE
        styles = model.network.styles(model.tensor(batch.styles * is_told))
        logits = model.logits(batch.rows, styles if with_styles else None).flatten(0, 1)
        marks, casings = (batch.rows[..., column].flatten() for column in (MARK, CASING))
        marks = np.where(marks < 0, IGNORED, marks)
        mark_loss = cross_entropy(logits[:, _OF_MARKS], model.tensor(marks))
        casing_loss = cross_entropy(logits[:, _OF_CASINGS], model.tensor(casings))
        return mark_loss.nan_to_num() + _CASING_WEIGHT * casing_loss.nan_to_num()

    return loss


def against_teacher(student: Model, teacher: Model, styles: Tensor) -> Loss:
    """`styles` has the teacher's manner for other languages, and then that for English."""

    def loss(batch: Batch) -> Tensor:
        with torch.no_grad():
            manner = styles[teacher.tensor(batch.is_english.astype(np.int64))]
            wanted = teacher.logits(batch.rows, manner) / _TEMPERATURE
        given = student.logits(batch.rows) / _TEMPERATURE
        is_read = student.tensor(batch.rows[..., MARK] != IGNORED)

        def divergence(part: slice) -> Tensor:
            own, target = (logits[is_read][:, part].log_softmax(1) for logits in (given, wanted))
            return kl_div(own, target, reduction="batchmean", log_target=True)

        return _TEMPERATURE**2 * (divergence(_OF_MARKS) + _CASING_WEIGHT * divergence(_OF_CASINGS))

    return loss


def fit(
    model: Model,
    examples: Examples,
    loss_of: Loss,
    rates: Rates,
    steps: int,
    checkpoint: Path,
    report: Callable[[str], None],
) -> None:
    """Train up to `steps`, going on from any `checkpoint`."""
    network = model.network
    new = [p for part in (network.pauses, network.styles, network.head) for p in part.parameters()]
    groups = [{"params": new, "peak": _NEW_PARTS_RATE}] + [
        {"params": list(layer.parameters()), "peak": rates.top_layer * rates.decay**depth}
        for depth, layer in enumerate(reversed(network.layers))
    ]
    optimiser = torch.optim.AdamW(groups, betas=(0.9, 0.98), eps=1e-6)
    done, losses, saved_at = 0, [], time.monotonic()
    if checkpoint.exists():
        saved = torch.load(checkpoint, model.device, weights_only=True)
        network.load_state_dict(saved["network"])
        optimiser.load_state_dict(saved["optimiser"])
        done = saved["step"]
    for step in range(done + 1, steps + 1):
        rising, falling = step / _WARM_UP_SHARE, (steps - step + 1) / _COOL_DOWN_SHARE
        for group in optimiser.param_groups:
            group["lr"] = group["peak"] * min(steps, rising, falling) / steps
        (loss := loss_of(examples.draw(step))).backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        optimiser.step()
        optimiser.zero_grad()
        losses.append(loss.item())
        if step == steps or time.monotonic() > saved_at + _CHECKPOINT_S:
            state = {"network": network.state_dict(), "optimiser": optimiser.state_dict()}
            torch.save({**state, "step": step}, unfinished := checkpoint.with_suffix(".part"))
            unfinished.replace(checkpoint)
            saved_at = time.monotonic()
        if step == steps or len(losses) >= steps / _REPORTS:
            report(f"{checkpoint.stem}: step {step} of {steps}, loss {np.mean(losses):.4f}")
            losses.clear()
