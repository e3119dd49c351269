"""Whisper's tokenizer builds the prompts, and groups the decoded tokens into words.

The vocabulary is byte-level BPE. It writes each byte as one printable character, so that "Ġ" is a
space, and one character of a text may be spread over several tokens.
"""

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from tokenizers import Tokenizer, decoders, pre_tokenizers
from tokenizers.models import WordPiece

from audio.errors import AudioError
from audio.recogniser import RecognisedWord
from audio.recognisers.whisper.model_folder import (
    ENGLISH_ONLY_VOCABULARY_SIZE,
    read_whisper_vocabulary,
)

MAX_TOKENS = 448  # the decoder's context: prompt and text together
REPLACEMENT_CHARACTER = "\ufffd"  # what the bytes of an incomplete character decode to
_NO_BREAK_SPACE = "\xa0"
_MAX_HOTWORD_TOKENS = 120  # in the prompt; the words need the rest
_MAX_PREVIOUS_TEXT_TOKENS = 48  # more only costs time
_MAX_TOKENS_PER_CHARACTER = 8  # bytes that are still incomplete after this many are broken
# A punctuated prompt keeps Whisper punctuating. After one that ends a sentence, it invents an
# opening for a chunk that starts inside one.
_DEFAULT_PROMPTS = {
    "en": "Okay, thanks. So, as I said,",
    "zh": "你好，欢迎。我们开始吧。",
    "ja": "はい、ありがとうございます。では、",
    "hi": "ठीक है। तो,",  # without it, base writes Hindi in the script of Urdu
}
_UNSPACED_LANGUAGES = {"zh", "ja", "yue", "th", "lo", "my", "km", "bo"}
_MAX_TOKENS_PER_S = {"en": 9}
_DEFAULT_MAX_TOKENS_PER_S = 36  # scripts that the vocabulary spells out in bytes take up to 25
_SPARE_TOKENS = 12  # allowed however short the audio is
_PROBABILITY_FLOOR = 1e-5  # keeps log-odds finite
_SENTENCE_END = re.compile(r" ?[%)\"'\]]*[.?!。？！।॥؟۔։።။]+[)\"']*")
# This finds the first bytes of those marks, so that most of the vocabulary need not be decoded.
_SENTENCE_END_BYTES = re.compile(r"[.?!]|ãĢĤ|ï¼|à¥|ØŁ|ÛĶ|Öī|áį|áģ")
_COMMA_PIECES = {",", ',"', "%,", "),", '",', ";", ":", "ãĢģ", "ï¼Į", "ØĮ"}  # in bytes: 、，،
# The multilingual tokenizers were saved without their first merge, so " the" came out in pieces.
_MISSING_FIRST_MERGE = re.compile(r'("merges": ?\[\s*)(?="Ġ a")')
_OPENING_SIGNS = "¿¡«„“‘([{「『（《\"'$£#@"


class WordTokenSpan(NamedTuple):
    """A word's token span gives the indices at which the word lies among the decoded tokens."""

    first: int  # the start of the word
    spoken: int  # the exclusive end of its letters
    last: int  # the exclusive end of its trailing punctuation


def _load_tokenizer(folder: Path) -> Tokenizer:
    if (folder / "tokenizer.json").exists():
        stored_json = (folder / "tokenizer.json").read_text("utf-8")
        return Tokenizer.from_str(_MISSING_FIRST_MERGE.sub(r'\1"Ġ t", ', stored_json, count=1))
    # CTranslate2's converter leaves that file out by default. Longest matches do well enough for
    # prompts.
    token_by_piece = {piece: token for token, piece in enumerate(read_whisper_vocabulary(folder))}
    tokenizer = Tokenizer(WordPiece(token_by_piece, unk_token="?", continuing_subword_prefix=""))
    tokenizer.pre_tokenizer = pre_tokenizers.ByteLevel(add_prefix_space=False)
    tokenizer.decoder = decoders.ByteLevel()
    return tokenizer


def _has_letters(text: str) -> bool:
    """Tell whether the text has a letter, a combining mark or a digit, in any script."""
    return any(unicodedata.category(character)[0] in "LMN" for character in text)


def _is_combining_mark(character: str) -> bool:
    """Tell whether a character belongs to the one before, as a vowel sign or tone mark does."""
    return unicodedata.category(character)[0] == "M"


def punctuation_log_odds(end_chance: float, comma_chance: float) -> tuple[float, float]:
    """Turn the probabilities of a sentence end and of a comma into log-odds.

    The first are those of an end against anything else, the second of a comma against no mark.
    """
    no_end_probability = max(1 - end_chance, 0) + _PROBABILITY_FLOOR
    no_mark_probability = max(1 - end_chance - comma_chance, 0) + _PROBABILITY_FLOOR
    end_log_odds = math.log((end_chance + _PROBABILITY_FLOOR) / no_end_probability)
    comma_log_odds = math.log((comma_chance + _PROBABILITY_FLOOR) / no_mark_probability)
    return end_log_odds, comma_log_odds


def token_budget(language: str, seconds: float) -> int:
    """Return more tokens than anyone speaks in that time, as a limit at which a loop ends."""
    tokens_per_s = _MAX_TOKENS_PER_S.get(language, _DEFAULT_MAX_TOKENS_PER_S)
    return _SPARE_TOKENS + round(tokens_per_s * seconds)


class WhisperTokenizer:
    """This is the tokenizer of the Whisper model in a folder.

    Attributes:
        is_multilingual: Whether the model knows other languages than English.
        end_of_text: The token that ends a text. Text tokens are below it, and special ones above.
    """

    def __init__(self, folder: Path) -> None:
        self._tokenizer = _load_tokenizer(folder)
        self._vocabulary = read_whisper_vocabulary(folder)
        self.is_multilingual = len(self._vocabulary) > ENGLISH_ONLY_VOCABULARY_SIZE
        self.end_of_text = self.special("endoftext")

    @cached_property
    def ends(self) -> list[int]:
        """These tokens end a sentence, in any script, with or without a space before them."""
        return [
            token
            for token, piece in enumerate(self._vocabulary[: self.end_of_text])
            if _SENTENCE_END_BYTES.search(piece) and _SENTENCE_END.fullmatch(self.text([token]))
        ]

    @cached_property
    def commas(self) -> list[int]:
        """These tokens are a comma, a semicolon or a colon."""
        return [token for token, piece in enumerate(self._vocabulary) if piece in _COMMA_PIECES]

    @cached_property
    def languages(self) -> dict[str, int]:
        """This maps each language's code to its token."""
        language_tokens = range(self.special("startoftranscript") + 1, self.special("translate"))
        return {self._vocabulary[token].strip("<|>"): token for token in language_tokens}

    def special(self, name: str) -> int:
        """Return the special token `<|name|>`, or raise AudioError if the model lacks it."""
        token = self._tokenizer.token_to_id(f"<|{name}|>")
        if token is None:
            raise AudioError(f"this Whisper model does not know '{name}'")
        return int(token)

    def tokens(self, text: str) -> list[int]:
        """Encode a text. Any special tokens that are written in it are dropped."""
        tokens = self._tokenizer.encode(text, add_special_tokens=False).ids
        return [token for token in tokens if token < self.end_of_text]

    def text(self, tokens: Sequence[int]) -> str:
        """Decode tokens into their text."""
        return str(self._tokenizer.decode(tokens))

    def token_text(self, token: int) -> str:
        """Decode a single token into its text."""
        return self.text([token])

    def opening(self, language: str) -> list[int]:
        """Return the start-of-transcript sequence, which names the language and the task."""
        names = ["startoftranscript"]
        if self.is_multilingual:
            names += [language, "transcribe"]
        return [self.special(name) for name in names]

    def prompt(
        self, language: str, terms: Sequence[str] = (), is_bare: bool = False, said: str = ""
    ) -> list[int]:
        """Return all the tokens that the decoder is given before it starts to write.

        `terms` are hotwords. `said` is the text before the chunk; where that is not known, a
        default prompt stands in. With `is_bare`, there are only the special tokens.
        """
        hotword_tokens = self.tokens(f" {', '.join(terms)}") if terms else []
        previous_text = said or _DEFAULT_PROMPTS.get(language, "")
        previous_tokens = self.tokens(f" {previous_text}") if previous_text else []

        context = previous_tokens[-_MAX_PREVIOUS_TEXT_TOKENS:]
        if hotword_tokens:
            context = [*hotword_tokens[:_MAX_HOTWORD_TOKENS], *self.tokens("."), *context]
        prefix = [self.special("startofprev"), *context] if context and not is_bare else []
        return [*prefix, *self.opening(language), self.special("notimestamps")]

    def _split_on_characters(self, tokens: Sequence[int]) -> Iterator[tuple[str, int]]:
        """Yield the shortest pieces of text that are whole characters, each with its end index."""
        start = 0
        for end in range(1, len(tokens) + 1):
            piece = self.text(tokens[start:end])
            needs_more_bytes = (
                piece.endswith(REPLACEMENT_CHARACTER)
                and end < len(tokens)
                and end - start < _MAX_TOKENS_PER_CHARACTER
            )
            if not needs_more_bytes:
                yield piece, end
                start = end

    def spellings(self, tokens: Sequence[int], language: str) -> Iterator[WordTokenSpan]:
        """Split tokens into words, and yield each word's token span.

        A mark after a space, as in French, stays with the word before, unless it is an opening
        one. In a language that is written without spaces, each piece with letters is a word.
        """
        pieces = list(self._split_on_characters(tokens))
        word_start = 0
        letters_end = 0
        piece_start = 0
        previous_piece = ""
        for index, (piece, piece_end) in enumerate(pieces):
            has_letters = _has_letters(piece)
            next_piece = pieces[index + 1][0] if index + 1 < len(pieces) else " "
            starts_spaced_word = piece.startswith(" ") and (
                has_letters or piece[-1:] in _OPENING_SIGNS or not next_piece.startswith(" ")
            )
            starts_unspaced_word = (
                language in _UNSPACED_LANGUAGES
                and has_letters
                and not (previous_piece + piece).isascii()
                and not _is_combining_mark(piece[0])
            )
            if letters_end > word_start and (starts_spaced_word or starts_unspaced_word):
                yield WordTokenSpan(first=word_start, spoken=letters_end, last=piece_start)
                word_start = piece_start
            if has_letters:
                letters_end = piece_end
            piece_start = piece_end
            previous_piece = piece
        if letters_end > word_start:
            yield WordTokenSpan(first=word_start, spoken=letters_end, last=len(tokens))

    def word(
        self,
        tokens: Sequence[int],
        spelling: WordTokenSpan,
        times: Sequence[float],
        chances: Sequence[float],
        odds: Sequence[tuple[float, float]],
    ) -> RecognisedWord:
        """Build the word whose token span is `spelling`.

        The last three have an entry for each token, and one for the end of the text: its start in
        seconds, its probability, and the log-odds of a sentence end and of a comma in its place.
        """
        word_start, letters_end, word_end = spelling
        text = self.text(tokens[word_start:word_end]).replace(REPLACEMENT_CHARACTER, "")
        odds_after_word = list(odds[letters_end : word_end + 1])
        mark_tokens = tokens[letters_end:word_end]
        if len(mark_tokens) > 1 and _SENTENCE_END.fullmatch(self.text(mark_tokens)):
            # "।" and "？" are spelt in bytes, so no one token's probability tells of them.
            odds_after_word.append(
                punctuation_log_odds(math.prod(chances[letters_end:word_end]), 0.0)
            )
        return RecognisedWord(
            text=_NO_BREAK_SPACE.join(text.split()),
            start=times[word_start],
            end=times[letters_end],
            confidence=min(chances[word_start:letters_end]),
            end_odds=max((end_odds for end_odds, _ in odds_after_word), default=None),
            is_spaced=text.startswith(" "),
            comma_odds=max((comma_odds for _, comma_odds in odds_after_word), default=None),
        )
