"""Greedy and beam search through a token-and-duration transducer."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from audio.recognisers.fastconformer.boosting import HotwordGraph
from audio.recognisers.fastconformer.encoder import Frames
from audio.recognisers.fastconformer.transducer import Floats, Prediction, Transducer
from audio.recognisers.fastconformer.vocabulary import Vocabulary

_MAX_TOKENS_PER_FRAME = 10
_BEAM_MARGIN = 6.0  # a hypothesis whose score is further behind the best one's is dropped


class Step(NamedTuple):
    """One decision of the transducer, with all that it weighed."""

    token: int
    frame: int
    duration: int  # in frames, as predicted
    log_probs: Floats  # of every token, with no bonus
    prediction: Prediction  # before the token


@dataclass(frozen=True)
class Path:
    """A hypothesis in the making: its steps, and where its next step is."""

    prediction: Prediction
    frame: int = 0
    steps: tuple[Step, ...] = ()
    tokens: tuple[int, ...] = ()  # those of the steps, without blanks
    score: float = 0.0
    hotword_state: str = ""
    tokens_at_frame: int = 0


def _log_softmax(logits: Floats) -> Floats:
    shifted = logits - logits.max(axis=1, keepdims=True)
    return np.asarray(shifted - np.log(np.exp(shifted).sum(axis=1, keepdims=True)))


class Search:
    """The search through one chunk's projected frames, in which `suppressed` tokens never occur."""

    def __init__(
        self,
        transducer: Transducer,
        vocabulary: Vocabulary,
        frames: Frames,
        suppressed: NDArray[np.intp],
        hotwords: HotwordGraph | None = None,
    ) -> None:
        self._transducer = transducer
        self._blank = vocabulary.blank
        self._frames = frames
        self._suppressed = suppressed
        self._hotwords = hotwords

    def best_path(self, beam_size: int = 1) -> Path:
        """Return the best hypothesis. With a beam of one, the search is greedy.

        The paths that are furthest behind in time take a step together. Those that then have the
        same tokens at the same frame become one.
        """
        beam = [Path(self._transducer.start(self._blank, self._frames.shape[1]))]
        while True:
            frame = min(path.frame for path in beam)
            if frame >= len(self._frames):
                return max(beam, key=self._final_score)
            behind = [path for path in beam if path.frame == frame]
            ahead = [path for path in beam if path.frame > frame]
            candidates = self._merge([*ahead, *self._expand(behind, beam_size)])
            candidates.sort(key=lambda path: -path.score)
            least_score = candidates[0].score - _BEAM_MARGIN
            kept = [path for path in candidates[:beam_size] if path.score >= least_score]
            beam = self._update_predictions(kept)

    def branch(self, step: Step, token: int) -> Path:
        """Return a path that starts where `step` was taken, and takes `token` in its place."""
        start = Path(step.prediction, step.frame)
        return self._update_predictions([self._take(start, step._replace(token=token), 0.0)])[0]

    def step_greedily(self, path: Path) -> Path | None:
        """Return the path with one more step, or None at the end of the chunk."""
        if path.frame >= len(self._frames):
            return None
        return self._update_predictions(self._expand([path], 1))[0]

    def _final_score(self, path: Path) -> float:
        return path.score - (self._hotwords.unearned(path.hotword_state) if self._hotwords else 0.0)

    def _expand(self, paths: list[Path], width: int) -> list[Path]:
        """Return the best continuations of paths that are all at one frame."""
        frame = paths[0].frame
        predictions = [path.prediction for path in paths]
        token_logits, duration_logits = self._transducer.join(self._frames[frame], predictions)
        token_logits[:, self._suppressed] = -np.inf
        rows = zip(paths, _log_softmax(token_logits), duration_logits.argmax(axis=1), strict=True)
        continued = []
        for path, log_probs, duration in rows:
            scores = log_probs
            if self._hotwords:
                scores = log_probs + self._hotwords.bonuses(path.hotword_state)
            near_best = np.flatnonzero(scores >= scores.max() - _BEAM_MARGIN)
            for token in near_best[np.argsort(-scores[near_best])][:width].tolist():
                step = Step(token, frame, int(duration), log_probs, path.prediction)
                continued.append(self._take(path, step, float(scores[token])))
        return continued

    def _take(self, path: Path, step: Step, score: float) -> Path:
        """Return the path after a step. Its prediction is still the one from before the step."""
        is_blank = step.token == self._blank
        must_move = is_blank or path.tokens_at_frame + 1 >= _MAX_TOKENS_PER_FRAME
        advance = max(step.duration, 1) if must_move else step.duration
        hotword_state = path.hotword_state
        if self._hotwords and not is_blank:
            hotword_state = self._hotwords.advance(hotword_state, step.token)
        return Path(
            prediction=path.prediction,
            frame=path.frame + advance,
            steps=(*path.steps, step),
            tokens=path.tokens if is_blank else (*path.tokens, step.token),
            score=path.score + score,
            hotword_state=hotword_state,
            tokens_at_frame=0 if advance else path.tokens_at_frame + 1,
        )

    def _merge(self, paths: list[Path]) -> list[Path]:
        """Join the paths that differ only in their alignment so far. The likelier steps stay."""
        merged: dict[tuple[int, tuple[int, ...]], Path] = {}
        for path in paths:
            key = (path.frame, path.tokens)
            if key in merged:
                other = merged[key]
                likelier = path if path.score > other.score else other
                path = replace(likelier, score=float(np.logaddexp(path.score, other.score)))
            merged[key] = path
        return list(merged.values())

    def _update_predictions(self, paths: list[Path]) -> list[Path]:
        """Run the prediction network, in one batch, for the paths that have just taken a token."""
        current = [path for path in paths if not self._is_stale(path)]
        stale = [path for path in paths if self._is_stale(path)]
        if stale:
            before = [path.prediction for path in stale]
            after = self._transducer.advance(before, [path.tokens[-1] for path in stale])
            pairs = zip(stale, after, strict=True)
            current += (replace(path, prediction=prediction) for path, prediction in pairs)
        return current

    def _is_stale(self, path: Path) -> bool:
        last_step = path.steps[-1]
        return last_step.token != self._blank and path.prediction is last_step.prediction
