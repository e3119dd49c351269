"""The steps of a transducer's best path are read as timed words, with the evidence for each."""

from dataclasses import dataclass, field

import numpy as np

from audio.recogniser import RecognisedWord
from audio.recognisers.fastconformer.encoder import FRAME_SECONDS
from audio.recognisers.fastconformer.search import DecodingStep, SearchPath, TransducerSearch
from audio.recognisers.fastconformer.signs import spell_with_signs
from audio.recognisers.fastconformer.vocabulary import PieceVocabulary

_SURE_PROBABILITY = 0.97  # no alternatives are sought for a word whose every piece is so likely
_MIN_ALTERNATIVE_PROBABILITY = 0.01
_MAX_ALTERNATIVES = 3
_MAX_STEPS_PER_ALTERNATIVE = 12
_MARKS = ".,?!;:"
_MARKS_THAT_END_A_WORD = ("?", "!", ",")  # a period does not, in "main.cpp"
_SPOKEN_SIGNS = ("%", "$", "€", "£")
_LEAST_MASS = 1e-6  # keeps log-odds finite


@dataclass
class _WordSteps:
    """These are a word's steps from its first piece up to the next word's, blanks included."""

    steps: list[DecodingStep] = field(default_factory=list)
    spelling: list[DecodingStep] = field(default_factory=list)  # those whose pieces are spoken


class WordReader:
    """This reads the words of a path that `search` found."""

    def __init__(self, vocabulary: PieceVocabulary, search: TransducerSearch) -> None:
        self._vocabulary = vocabulary
        self._search = search

    def read(self, path: SearchPath) -> list[RecognisedWord]:
        """Return the path's words, timed from the start of the chunk."""
        groups = self._group_steps(path)
        next_steps = [[group.steps[0]] for group in groups[1:]]
        pairs = zip(groups, [*next_steps, []], strict=False)
        return [self._read_word(group, next_step) for group, next_step in pairs]

    def _opens_word(self, token: int) -> bool:
        return self._vocabulary.text_of(token).startswith(" ")

    def _text(self, steps: list[DecodingStep] | tuple[DecodingStep, ...]) -> str:
        return "".join(self._vocabulary.text_of(step.token) for step in steps).strip()

    def _group_steps(self, path: SearchPath) -> list[_WordSteps]:
        """Split the steps into words. A mark or a sign that stands alone joins the word before."""
        groups: list[_WordSteps] = []
        previous_piece = ""
        for step in path.steps:
            piece = self._vocabulary.text_of(step.token)
            lacks_space = piece.isalpha() and previous_piece.endswith(_MARKS_THAT_END_A_WORD)
            previous_piece = piece or previous_piece
            if piece.startswith(" ") or lacks_space or (piece and not groups):
                groups.append(_WordSteps())
            if groups:
                groups[-1].steps.append(step)
            if _has_letter_or_digit(piece) or piece in _SPOKEN_SIGNS:
                groups[-1].spelling.append(step)
        words: list[_WordSteps] = []
        for group in groups:
            if _has_letter_or_digit(self._text(group.spelling)):
                words.append(group)
            elif words:
                words[-1].steps += group.steps
                words[-1].spelling += group.spelling
        return words

    def _read_word(self, word: _WordSteps, next_step: list[DecodingStep]) -> RecognisedWord:
        first = word.spelling[0]
        last = word.spelling[-1]
        last_index = next(index for index, step in enumerate(word.steps) if step is last)
        end_odds, comma_odds = self._mark_odds([*word.steps[last_index + 1 :], *next_step])
        weakest = min(word.spelling, key=lambda step: step.log_probs[step.token])
        alternatives = self._find_alternatives(word, weakest)
        text = spell_with_signs(word.steps, next_step, self._vocabulary)
        return RecognisedWord(
            text=text.replace(" ", "\xa0"),
            start=first.frame * FRAME_SECONDS,
            end=(last.frame + max(last.duration, 1)) * FRAME_SECONDS,
            confidence=self._spelling_probability(word),
            end_odds=end_odds,
            comma_odds=comma_odds,
            runners_up=tuple(alternatives),
            runner_chances=tuple(alternatives.values()),
            # Its blanks and marks count too, since there the word might have gone on.
            entropy=max(_entropy(step) for step in word.steps),
        )

    def _spelling_probability(self, word: _WordSteps) -> float:
        """Return the probability of the word's pieces, in any case.

        The blank is left out: it mostly competes over when a piece comes, and not over which.
        """
        probability = 1.0
        for step in word.spelling:
            probabilities = np.exp(step.log_probs[:-1])
            same_letters = self._vocabulary.case_variants(step.token)
            probability *= float(probabilities[same_letters].sum() / probabilities.sum())
        return probability

    def _mark_odds(self, following: list[DecodingStep]) -> tuple[float | None, float | None]:
        """Return the log-odds of a sentence end after a word, and of a comma if there is none.

        A mark could have come at any step up to the next token, so their probabilities add up.
        """
        if not following:
            return None, None
        end = comma = no_mark = _LEAST_MASS
        still_blank = 1.0
        for step in following:
            probabilities = np.exp(step.log_probs) * still_blank
            end_here = probabilities[self._vocabulary.sentence_ends].sum()
            comma_here = probabilities[self._vocabulary.commas].sum()
            end += end_here
            comma += comma_here
            no_mark += max(probabilities[:-1].sum() - end_here - comma_here, 0.0)
            still_blank = probabilities[-1]
            if self._vocabulary.text_of(step.token).strip():
                break
        return float(np.log(end / (comma + no_mark))), float(np.log(comma / no_mark))

    def _find_alternatives(self, word: _WordSteps, weakest: DecodingStep) -> dict[str, float]:
        """Return the words that the runners-up at its weakest piece lead to, with probabilities."""
        probabilities = np.exp(weakest.log_probs[:-1])
        probabilities /= probabilities.sum()
        if probabilities[weakest.token] > _SURE_PROBABILITY:
            return {}
        weakest_index = next(index for index, step in enumerate(word.steps) if step is weakest)
        opening = self._text(word.steps[:weakest_index])
        candidates = np.flatnonzero(probabilities >= _MIN_ALTERNATIVE_PROBABILITY)
        candidates = np.setdiff1d(candidates, self._vocabulary.case_variants(weakest.token))
        likeliest = candidates[np.argsort(-probabilities[candidates])][:_MAX_ALTERNATIVES]
        alternatives: dict[str, float] = {}
        for token in likeliest.tolist():
            ends_before = opening and self._opens_word(token)
            text = opening if ends_before else opening + self._finish_word(weakest, token)
            text = text.rstrip(_MARKS)
            if text and text.lower() != self._text(word.steps).rstrip(_MARKS).lower():
                alternatives[text] = alternatives.get(text, 0.0) + float(probabilities[token])
        return alternatives

    def _finish_word(self, step: DecodingStep, token: int) -> str:
        """Return the rest of a word, decoded greedily after `token` was taken at this step."""
        path = self._search.branch(step, token)
        for _ in range(_MAX_STEPS_PER_ALTERNATIVE):
            longer = self._search.step_greedily(path)
            if longer is None or self._opens_word(longer.steps[-1].token):
                break
            path = longer
        return self._text(path.steps)


def _has_letter_or_digit(text: str) -> bool:
    return any(character.isalnum() for character in text)


def _entropy(step: DecodingStep) -> float:
    """Return the entropy of a step's tokens, the blank among them, in nats."""
    log_probs = step.log_probs[np.isfinite(step.log_probs)]
    return float(-(np.exp(log_probs) * log_probs).sum())
