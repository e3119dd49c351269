"""A token-and-duration transducer is searched greedily, with a beam only for hotwords.

A plain beam search does harm here. Every token costs probability while a blank skips several
frames at once, so the likeliest whole path leaves out the words of hesitant speech. A path may
therefore depart from the greedy choice only to spell a hotword. It is *speculative* until that is
complete, and is dropped if it spells anything else. With no hotword in the sound, the result is
the greedy one.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from audio.recognisers.fastconformer.boosting import NO_MATCH, HotwordGraph
from audio.recognisers.fastconformer.encoder import Frames
from audio.recognisers.fastconformer.transducer import Floats, Prediction, Transducer
from audio.recognisers.fastconformer.vocabulary import PieceVocabulary

_MAX_TOKENS_PER_FRAME = 10
_BEAM_SIZE = 4  # of speculative paths, and again of the others
_BEAM_MARGIN = 6.0  # a path whose score is further behind the best one's is dropped
_MAX_TOKEN_DEFICIT = 8.0  # a boosted token whose log probability is further behind is not tried
_RECOMBINATION_TOKENS = 2  # of paths that end in the same tokens at one frame, only the best stays


class DecodingStep(NamedTuple):
    """A step is one decision of the transducer, with all that it weighed."""

    token: int
    frame: int
    duration: int  # in frames, as predicted
    log_probs: Floats  # of every token, with no bonus
    prediction: Prediction  # before the token
    unknown_log_odds: float  # of the unknown piece, which is suppressed, against the likeliest one


@dataclass(frozen=True)
class SearchPath:
    """A path is a hypothesis in the making: its steps, and where its next step is."""

    prediction: Prediction
    frame: int = 0
    steps: tuple[DecodingStep, ...] = ()
    tokens: tuple[int, ...] = ()  # those of the steps, without blanks
    score: float = 0.0
    hotword_state: str = NO_MATCH
    is_speculative: bool = False
    tokens_at_frame: int = 0


def _log_softmax(logits: Floats) -> Floats:
    shifted = logits - logits.max(axis=1, keepdims=True)
    return np.asarray(shifted - np.log(np.exp(shifted).sum(axis=1, keepdims=True)))


class TransducerSearch:
    """This searches one chunk's projected frames, in which `suppressed` tokens never occur."""

    def __init__(
        self,
        transducer: Transducer,
        vocabulary: PieceVocabulary,
        frames: Frames,
        suppressed: NDArray[np.intp],
        hotwords: HotwordGraph | None = None,
    ) -> None:
        self._transducer = transducer
        self._blank = vocabulary.blank
        self._unknown = vocabulary.unknown
        self._frames = frames
        self._suppressed = suppressed
        self._hotwords = hotwords

    def best_path(self) -> SearchPath:
        """Return the best hypothesis. The paths that are furthest behind take a step together."""
        beam = [SearchPath(self._transducer.start(self._blank, self._frames.shape[1]))]
        while True:
            frame = min(path.frame for path in beam)
            if frame >= len(self._frames):
                return max(beam, key=self._final_score)
            behind = [path for path in beam if path.frame == frame]
            candidates = [path for path in beam if path.frame > frame]
            for path, greedy_step in zip(behind, self._choose_greedily(behind), strict=True):
                candidates += self._expand(path, greedy_step)
            beam = self._update_predictions(self._prune(candidates))

    def branch(self, step: DecodingStep, token: int) -> SearchPath:
        """Return a path that starts where `step` was taken, and takes `token` in its place."""
        start = SearchPath(step.prediction, step.frame)
        return self._update_predictions([self._take(start, step._replace(token=token))])[0]

    def step_greedily(self, path: SearchPath) -> SearchPath | None:
        """Return the path with one more step, or None at the end of the chunk."""
        if path.frame >= len(self._frames):
            return None
        (step,) = self._choose_greedily([path])
        return self._update_predictions([self._take(path, step)])[0]

    def _final_score(self, path: SearchPath) -> float:
        if self._hotwords is None:
            return path.score
        if path.is_speculative and not self._hotwords.is_term(path.hotword_state):
            return -np.inf
        return self._earned_score(path)

    def _earned_score(self, path: SearchPath) -> float:
        """Return a path's score without the bonus for a hotword that it has only begun."""
        if self._hotwords is None:
            return path.score
        return path.score - self._hotwords.unearned_bonus(path.hotword_state)

    def _choose_greedily(self, paths: list[SearchPath]) -> list[DecodingStep]:
        """Return the likeliest next step of each of these paths, which are all at one frame."""
        frame = paths[0].frame
        predictions = [path.prediction for path in paths]
        token_logits, duration_logits = self._transducer.join(self._frames[frame], predictions)
        unknown_logits = token_logits[:, self._unknown].max(axis=1, initial=-np.inf)
        token_logits[:, self._suppressed] = -np.inf
        unknown_odds = (unknown_logits - token_logits.max(axis=1)).tolist()
        rows = zip(
            predictions, _log_softmax(token_logits), duration_logits, unknown_odds, strict=True
        )
        return [
            DecodingStep(
                token=int(log_probs.argmax()),
                frame=frame,
                duration=int(durations.argmax()),
                log_probs=log_probs,
                prediction=prediction,
                unknown_log_odds=unknown_log_odds,
            )
            for prediction, log_probs, durations, unknown_log_odds in rows
        ]

    def _expand(self, path: SearchPath, greedy_step: DecodingStep) -> Iterator[SearchPath]:
        """Yield a path's continuations: the greedy one, and those that spell a hotword."""
        if self._hotwords is None:
            yield self._take(path, greedy_step)
            return
        log_probs = greedy_step.log_probs
        if greedy_step.token == self._blank:
            yield self._take(path, greedy_step)
        elif self._would_run_past_term(path, greedy_step.token):
            ending_here = self._take(path, greedy_step._replace(token=self._blank))
            yield replace(ending_here, is_speculative=True)
        boosted = self._hotwords.boosted_tokens(path.hotword_state)
        plausible = boosted[log_probs[boosted] > log_probs[greedy_step.token] - _MAX_TOKEN_DEFICIT]
        for token in sorted({greedy_step.token, *plausible.tolist()} - {self._blank}):
            transition = self._hotwords.follow(path.hotword_state, token)
            if path.is_speculative and transition.breaks_match:
                continue
            stays_speculative = path.is_speculative and transition.extends_match
            longer = self._take(path, greedy_step._replace(token=token))
            yield replace(
                longer,
                score=longer.score + transition.bonus,
                hotword_state=transition.state,
                is_speculative=stays_speculative or token != greedy_step.token,
            )

    def _would_run_past_term(self, path: SearchPath, token: int) -> bool:
        """Tell whether a token would make another word of a whole term, as "food" of "foo"."""
        assert self._hotwords
        state = path.hotword_state
        return self._hotwords.is_term(state) and self._hotwords.follow(state, token).breaks_match

    def _take(self, path: SearchPath, step: DecodingStep) -> SearchPath:
        """Return the path after a step. Its prediction is still the one from before the step."""
        is_blank = step.token == self._blank
        must_move = is_blank or path.tokens_at_frame + 1 >= _MAX_TOKENS_PER_FRAME
        advance = max(step.duration, 1) if must_move else step.duration
        return replace(
            path,
            frame=path.frame + advance,
            steps=(*path.steps, step),
            tokens=path.tokens if is_blank else (*path.tokens, step.token),
            score=path.score + float(step.log_probs[step.token]),
            tokens_at_frame=0 if advance else path.tokens_at_frame + 1,
        )

    def _prune(self, paths: list[SearchPath]) -> list[SearchPath]:
        """Return the paths that stay in the beam, of which one at least is not speculative."""
        recombined: dict[object, SearchPath] = {}
        for path in sorted(paths, key=lambda path: -path.score):
            ending = path.tokens[-_RECOMBINATION_TOKENS:]
            recombined.setdefault(
                (path.frame, ending, path.hotword_state, path.is_speculative), path
            )
        settled = [path for path in recombined.values() if not path.is_speculative][:_BEAM_SIZE]
        speculative = [path for path in recombined.values() if path.is_speculative][:_BEAM_SIZE]
        least_score = max(map(self._earned_score, settled)) - _BEAM_MARGIN
        return [path for path in (*settled, *speculative) if path.score >= least_score]

    def _update_predictions(self, paths: list[SearchPath]) -> list[SearchPath]:
        """Run the prediction network, in one batch, for the paths that have just taken a token."""
        current = [path for path in paths if not self._is_stale(path)]
        stale = [path for path in paths if self._is_stale(path)]
        if stale:
            before = [path.prediction for path in stale]
            after = self._transducer.advance(before, [path.tokens[-1] for path in stale])
            pairs = zip(stale, after, strict=True)
            current += (replace(path, prediction=prediction) for path, prediction in pairs)
        return current

    def _is_stale(self, path: SearchPath) -> bool:
        last_step = path.steps[-1]
        return last_step.token != self._blank and path.prediction is last_step.prediction
