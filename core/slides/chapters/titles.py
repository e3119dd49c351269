"""Titling each chapter by the key phrases that set it apart from the rest of the talk (tf-idf)."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, islice

from core.slides.stems import extract_stems
from core.transcript.casing import add_opening_capital
from core.transcript.headings import MAX_HEADING
from core.transcript.languages import find_pack, written_marks
from core.transcript.model import Transcript
from core.transcript.phrases import find_phrase_ends
from models.text import is_unspaced, join_words, tokens_of
from models.vocabulary import UNKNOWN

_PhraseKey = tuple[str, ...]  # its stems, so that all forms of a phrase count together

_MAX_PHRASES = 3  # in a title
_MAX_PHRASE_WORDS = 3
_FUNCTION_WORD_RANK = 250  # so common a word is no part of a key phrase
_EVERYDAY_RANK = 1500  # a phrase of such words scores half
_MULTI_WORD_WEIGHT = 1.7  # two words say more than one
_TERM_FREQUENCY_OFFSET = 0.2  # so that a single mention scores above log(1) = 0
_MIN_RELATIVE_SCORE = 0.4  # to the best phrase of the title
_MIN_LETTERS = 3
# Where no language pack ranks the words, short ones are taken for function words.
_MAX_FUNCTION_WORD_BYTES = 3
_MAX_FREQUENT_FUNCTION_WORD_BYTES = 5
_FREQUENT_SHARE = 0.006  # of the talk's words
_FREQUENT_COUNT = 12
# In English, a key phrase must look like a noun phrase at one of its mentions.
_WORDS_BEFORE_NOUNS = frozenset(
    "the a an of this these their its our about with for in on called and".split()
)
_NON_NOUN_ENDINGS = ("ly", "ed", "n't", "'re", "'ll", "'ve", "'s")


def _is_hiragana(text: str) -> bool:
    return all("ぁ" <= letter <= "ん" for letter in text)


class _PhraseFinder:
    """Finds and scores the candidate key phrases of one transcript."""

    def __init__(self, transcript: Transcript) -> None:
        self._words = transcript.words
        self._language = transcript.language
        self._texts = [(word.form or word.text).strip('"“”«»()[]¿¡') for word in self._words]
        counts = Counter(text.lower() for text in self._texts)
        self._ranks = {text: self._frequency_rank(text, count) for text, count in counts.items()}

    def _frequency_rank(self, text: str, count: int) -> float:
        """Return a word's rank in its language: 0 for a function word, infinity for a rare one."""
        tokens = tokens_of(text) if text[:1].isalpha() else []
        if not tokens:
            return 0
        if is_unspaced(text[0]):
            return 0 if _is_hiragana(text) else math.inf
        if pack := find_pack(self._language):
            if len(text) < _MIN_LETTERS:
                return 0
            rank = int(pack.vocabulary.ids(tokens).max())  # ids are in the order of frequency
            return math.inf if rank == UNKNOWN else rank
        is_frequent = count > max(_FREQUENT_SHARE * len(self._words), _FREQUENT_COUNT)
        max_bytes = _MAX_FREQUENT_FUNCTION_WORD_BYTES if is_frequent else _MAX_FUNCTION_WORD_BYTES
        return 0 if len(text.encode()) <= max_bytes else math.inf

    def _rank_at(self, index: int) -> float:
        return self._ranks[self._texts[index].lower()]

    def _is_content_word(self, index: int) -> bool:
        return not self._words[index].role and self._rank_at(index) > _FUNCTION_WORD_RANK

    def _candidate_spans(self, chapter: range) -> Iterator[range]:
        """Yield the short spans of content words that cross no mark.

        In a script without spaces, they also begin and end where a written phrase does.
        """
        texts = self._texts[chapter.start : chapter.stop]
        lacks_spaces = bool(texts) and is_unspaced(texts[len(texts) // 2][:1] or " ")
        max_words = _MAX_PHRASE_WORDS + 1 if lacks_spaces else _MAX_PHRASE_WORDS
        ends_phrase = find_phrase_ends(texts, self._language)
        for is_content, group in groupby(chapter, self._is_content_word):
            run = list(group) if is_content else []
            for position, first in enumerate(run):
                if lacks_spaces and position and not ends_phrase[first - chapter.start - 1]:
                    continue
                for last in run[position : position + max_words]:
                    if last == run[-1] or ends_phrase[last - chapter.start]:
                        yield range(first, last + 1)
                    if self._words[last].mark:
                        break

    def _may_be_noun_phrase(self, span: range) -> bool:
        if self._language != "en":
            return True
        previous_text = self._texts[span.start - 1].lower() if span.start else ""
        head = self._texts[span[-1]]
        if head.endswith(_NON_NOUN_ENDINGS):
            return False
        return previous_text in _WORDS_BEFORE_NOUNS or not head.islower()

    def find_mentions(self, chapter: range) -> dict[_PhraseKey, list[range]]:
        """Return the spans at which each candidate phrase occurs in a chapter."""
        mentions: dict[_PhraseKey, list[range]] = defaultdict(list)
        for span in self._candidate_spans(chapter):
            if key := tuple(extract_stems(self.text_of(span))):
                mentions[key].append(span)
        return mentions

    def text_of(self, span: range) -> str:
        return join_words(self._texts[span.start : span.stop])

    def opening_words(self, chapter: range) -> str:
        """Return the first words that are said, without a turn's dash or the name of a sound."""
        said = (self._texts[index] for index in chapter if not self._words[index].role)
        worded = (text.lstrip("-–—>") for text in said if any(map(str.isalnum, text)))
        return join_words(islice(worded, _MAX_PHRASE_WORDS))

    def commonest_form(self, mentions: Sequence[range]) -> str:
        form, _ = Counter(map(self.text_of, mentions)).most_common(1)[0]
        return form

    def score(self, mentions: Sequence[range], mention_share: float, chapter_share: float) -> float:
        """Return a phrase's tf-idf in one chapter, from its mentions there.

        `mention_share` is this chapter's share of all its mentions, and `chapter_share` the share
        of the chapters that mention it.
        """
        first = mentions[0]
        if len(self.text_of(first)) < 2 or not any(map(self._may_be_noun_phrase, mentions)):
            return 0.0
        term_frequency = math.log(len(mentions) + _TERM_FREQUENCY_OFFSET)
        score = term_frequency * mention_share * math.log(1 + 1 / chapter_share)
        if len(first) > 1:
            score *= _MULTI_WORD_WEIGHT
        is_everyday = max(map(self._rank_at, first)) < _EVERYDAY_RANK
        return score / 2 if is_everyday else score


def _choose_phrases(scores: Mapping[_PhraseKey, float]) -> list[_PhraseKey]:
    """Return the few best phrases, of which no two share a stem."""
    chosen: list[_PhraseKey] = []
    used_stems: set[str] = set()
    for key in sorted(scores, key=lambda phrase: -scores[phrase]):
        min_score = _MIN_RELATIVE_SCORE * scores[chosen[0]] if chosen else 0
        if scores[key] <= min_score or len(chosen) == _MAX_PHRASES:
            break
        if used_stems.isdisjoint(key):
            chosen.append(key)
            used_stems.update(key)
    return chosen


def _list_separator(language: str) -> str:
    comma = written_marks(language).get(",", ",")
    return comma if is_unspaced(comma) or comma in "，、" else f"{comma} "


def title_chapters(transcript: Transcript, chapters: Sequence[range]) -> list[str]:
    """Return a title for each span of words: its key phrases, or else its first words."""
    finder = _PhraseFinder(transcript)
    mentions_by_chapter = [finder.find_mentions(chapter) for chapter in chapters]
    mention_counts: Counter[_PhraseKey] = Counter()
    chapter_counts: Counter[_PhraseKey] = Counter()
    for mentions in mentions_by_chapter:
        mention_counts.update({key: len(spans) for key, spans in mentions.items()})
        chapter_counts.update(mentions.keys())
    separator = _list_separator(transcript.language)
    titles = []
    for chapter, mentions in zip(chapters, mentions_by_chapter, strict=True):
        scores = {
            key: finder.score(
                spans, len(spans) / mention_counts[key], chapter_counts[key] / len(chapters)
            )
            for key, spans in mentions.items()
        }
        phrases = [finder.commonest_form(mentions[key]) for key in _choose_phrases(scores)]
        title = separator.join(phrases) or finder.opening_words(chapter)
        titles.append(add_opening_capital(title, transcript.language)[:MAX_HEADING] or "…")
    return titles
