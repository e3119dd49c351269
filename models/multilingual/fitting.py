"""Fine-tuning the network, with checkpoints. Needs the `neural` extra."""

from collections.abc import Callable
from pathlib import Path

import torch
from torch.nn.functional import cross_entropy

from models.arrays import Ints
from models.multilingual.examples import Examples
from models.multilingual.network import Network
from models.multilingual.pieces import CLOSING, OPENING, Pieces, framed
from models.neural.encoding import UNKNOWN_PAUSE
from models.text import MARKS

_BATCH, _WARM_UP_STEPS, _CHECKPOINT_STEPS = 5, 60, 50
_PEAK_RATES = 1.2e-4, 1e-3  # of the pretrained layers, and of the new parts
_COOL_DOWN_SHARE, _CASING_WEIGHT = 0.75, 0.4


def inputs_of(windows: Ints, pieces: Pieces) -> tuple[torch.Tensor, torch.Tensor]:
    vectors = pieces.vectors(framed(windows[..., 0], OPENING, CLOSING))
    pauses = framed(windows[..., 1], UNKNOWN_PAUSE, UNKNOWN_PAUSE)
    return torch.from_numpy(vectors), torch.from_numpy(pauses)


def fit(
    network: Network,
    pieces: Pieces,
    examples: Examples,
    steps: int,
    checkpoint: Path,
    report: Callable[[str], None],
) -> None:
    """Train up to `steps`, going on from any `checkpoint`."""
    groups = (
        list(network.layers[network.frozen :].parameters()),
        [*network.pauses.parameters(), *network.head.parameters()],
    )
    optimiser = torch.optim.AdamW([{"params": g} for g in groups], betas=(0.9, 0.98), fused=True)
    done, losses = 0, []
    if checkpoint.exists():
        saved = torch.load(checkpoint, weights_only=True)
        network.load_state_dict(saved["network"])
        optimiser.load_state_dict(saved["optimiser"])
        done = saved["step"]
    for step in range(done + 1, steps + 1):
        windows = examples.draw(_BATCH, seed=step)
        marks, casings = windows[..., 2], windows[..., 3]
        logits = network(*inputs_of(windows, pieces))[:, 1:-1].flatten(0, 1)
        mark_loss = cross_entropy(logits[:, : len(MARKS)], torch.from_numpy(marks.flatten()))
        casing_loss = cross_entropy(logits[:, len(MARKS) :], torch.from_numpy(casings.flatten()))
        (mark_loss + _CASING_WEIGHT * casing_loss.nan_to_num()).backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        share = min(1, step / _WARM_UP_STEPS, (steps - step + 1) / (_COOL_DOWN_SHARE * steps))
        for group, rate in zip(optimiser.param_groups, _PEAK_RATES, strict=True):
            group["lr"] = rate * share
        optimiser.step()
        optimiser.zero_grad()
        losses.append(mark_loss.item())
        if step % _CHECKPOINT_STEPS == 0 or step == steps:
            state = {"network": network.state_dict(), "optimiser": optimiser.state_dict()}
            torch.save({**state, "step": step}, checkpoint.with_suffix(".part"))
            checkpoint.with_suffix(".part").replace(checkpoint)
            report(f"step {step} of {steps}, loss {sum(losses) / len(losses):.4f}")
            losses.clear()
