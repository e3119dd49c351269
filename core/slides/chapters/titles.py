"""Titling each chapter by the terms that set it apart from the rest of the talk."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby

from core.slides.stems import stems_of
from core.transcript.casing import with_opening_capital
from core.transcript.headings import MAX_HEADING
from core.transcript.languages import find_pack, written_marks
from core.transcript.model import Transcript
from core.transcript.phrases import phrase_ends
from models.text import is_unspaced, join_words, tokens_of
from models.vocabulary import UNKNOWN

_MOST_TERMS = 3
_MOST_WORDS = 3  # in a term
_GRAMMAR_RANK = 250  # so common a word is no part of a term
_EVERYDAY_RANK = 1500  # a term of such words counts half
_LEAST_LETTERS = 4  # where no pack tells how common a word is
_GRAMMAR_SHARE = 0.006  # of a talk's words, likewise
_PHRASE_WORTH = 1.7  # two words say more than one
_WEAKEST = 0.4  # of the best term's score
# In English, a term is a noun phrase: it follows one of these at least once.
_BEFORE_NOUNS = {*"the a an of this these their its our about with for in on called and".split()}
_NEVER_NOUNS = ("ly", "ed", "n't", "'re", "'ll", "'ve", "'s")


class _Terms:
    def __init__(self, transcript: Transcript) -> None:
        self._words, self._language = transcript.words, transcript.language
        texts = [(word.form or word.text).strip('"“”«»()[]¿¡') for word in self._words]
        self._texts, counts = texts, Counter(text.lower() for text in texts)
        self._ranks = {text: self._rank(text, count) for text, count in counts.items()}

    def _rank(self, text: str, count: int) -> float:
        if not (text[:1].isalpha() and (tokens := tokens_of(text))):
            return 0
        if is_unspaced(text[0]):
            return 0 if all("ぁ" <= letter <= "ん" for letter in text) else math.inf
        if pack := find_pack(self._language):
            rank = int(pack.vocabulary.ids(tokens).max())
            return 0 if len(text) < 3 else math.inf if rank == UNKNOWN else rank
        is_frequent = count > max(_GRAMMAR_SHARE * len(self._words), 3 * _LEAST_LETTERS)
        is_short = len(text.encode()) <= (_LEAST_LETTERS + 1 if is_frequent else _LEAST_LETTERS - 1)
        return 0 if is_short else math.inf

    def _is_content(self, index: int) -> bool:
        return (
            not self._words[index].role and self._ranks[self._texts[index].lower()] > _GRAMMAR_RANK
        )

    def _spans(self, chapter: range) -> Iterator[range]:
        texts = self._texts[chapter.start : chapter.stop]
        is_joined = bool(texts) and is_unspaced(texts[len(texts) // 2][:1] or " ")
        ends = phrase_ends(texts, self._language)
        for has_content, group in groupby(chapter, self._is_content):
            run = list(group) if has_content else []
            for at, first in enumerate(run):
                if is_joined and at and not ends[first - chapter.start - 1]:
                    continue
                for last in run[at : at + _MOST_WORDS + is_joined]:
                    if last == run[-1] or ends[last - chapter.start]:
                        yield range(first, last + 1)
                    if self._words[last].mark:
                        break

    def _may_be_noun(self, span: range) -> bool:
        if self._language != "en":
            return True
        before = self._texts[span.start - 1].lower() if span.start else ""
        text = self._texts[span[-1]]
        return (before in _BEFORE_NOUNS or not text.islower()) and not text.endswith(_NEVER_NOUNS)

    def found_in(self, chapter: range) -> dict[tuple[str, ...], list[range]]:
        found: defaultdict[tuple[str, ...], list[range]] = defaultdict(list)
        for span in self._spans(chapter):
            if stems := tuple(stems_of(self.text_of(span))):
                found[stems].append(span)
        return found

    def text_of(self, span: range) -> str:
        return join_words(self._texts[span.start : span.stop])

    def score(self, spans: Sequence[range], share_here: float, chapters_share: float) -> float:
        """tf-idf, with both kinds of rarity: over the mentions, and over the chapters."""
        first = spans[0]
        if len(self.text_of(first)) < 2 or not any(map(self._may_be_noun, spans)):
            return 0.0
        score = math.log(len(spans) + 0.2) * share_here * math.log(1 + 1 / chapters_share)
        rank = max(self._ranks[self._texts[index].lower()] for index in first)
        score *= _PHRASE_WORTH if len(first) > 1 else 1
        return score / 2 if rank < _EVERYDAY_RANK else score


def titles_for(transcript: Transcript, chapters: Sequence[range]) -> list[str]:
    terms = _Terms(transcript)
    found = [terms.found_in(chapter) for chapter in chapters]
    mentions, spread = Counter[tuple[str, ...]](), Counter[tuple[str, ...]]()
    for own in found:
        spread.update(own.keys())
        mentions.update({stems: len(spans) for stems, spans in own.items()})
    comma = written_marks(transcript.language).get(",", ",")
    separator = comma if is_unspaced(comma) or comma in "，、" else f"{comma} "
    titles = []
    for chapter, own in zip(chapters, found, strict=True):
        scores = {
            stems: terms.score(spans, len(spans) / mentions[stems], spread[stems] / len(chapters))
            for stems, spans in own.items()
        }
        chosen, used = list[tuple[str, ...]](), set[str]()
        for stems in sorted(scores, key=lambda key: -scores[key]):
            is_weak = scores[stems] <= (_WEAKEST * scores[chosen[0]] if chosen else 0)
            if is_weak or len(chosen) == _MOST_TERMS:
                break
            if used.isdisjoint(stems):
                chosen.append(stems)
                used.update(stems)
        texts = [Counter(map(terms.text_of, own[stems])).most_common(1)[0][0] for stems in chosen]
        title = separator.join(texts) or terms.text_of(chapter[:_MOST_WORDS])
        titles.append(with_opening_capital(title, transcript.language)[:MAX_HEADING] or "…")
    return titles
