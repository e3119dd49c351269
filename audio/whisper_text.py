"""Whisper's tokens: the prompts that it is given, and the words that its tokens make."""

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
from audio.recogniser import HeardWord
from audio.whisper_folder import ENGLISH_ONLY_VOCABULARY, whisper_vocabulary

MAX_TOKENS = 448  # prompt and text together
_MAX_PROMPT_TOKENS = 120  # of terms; the words need the rest
_MAX_SAID_TOKENS = 48  # of the text before; more only costs time
# A punctuated prompt keeps Whisper punctuating. After one that ends a sentence, it invents an
# opening for a chunk that starts inside one.
_PROMPTS = {
    "en": "Okay, thanks. So, as I said,",
    "zh": "你好，欢迎。我们开始吧。",
    "ja": "はい、ありがとうございます。では、",
    "hi": "ठीक है। तो,",  # without it, base writes Hindi in the script of Urdu
}
_UNSPACED_LANGUAGES = {"zh", "ja", "yue", "th", "lo", "my", "km", "bo"}
_TOKENS_PER_S = {"en": 9}
_OTHER_TOKENS_PER_S = 36  # scripts that the vocabulary spells out in bytes take up to 25
_END = re.compile(r" ?[%)\"'\]]*[.?!。？！।॥؟۔։።။]+[)\"']*")
_COMMAS = {",", ',"', "%,", "),", '",', ";", ":", "ãĢģ", "ï¼Į", "ØĮ"}  # in bytes: 、，،
_ENDS_IN_BYTES = re.compile(r"[.?!]|ãĢĤ|ï¼|à¥|ØŁ|ÛĶ|Öī|áį|áģ")
# The multilingual tokenizers were saved without their first merge, so " the" came out in pieces.
_LOST_MERGE = re.compile(r'("merges": ?\[\s*)(?="Ġ a")')
_OPENING_SIGNS = "¿¡«„“‘([{「『（《\"'$£#@"


class Spelling(NamedTuple):
    """Where a word lies among the tokens."""

    first: int
    spoken: int  # the token after its letters
    last: int  # the token after its marks


def _tokenizer_in(folder: Path) -> Tokenizer:
    if (folder / "tokenizer.json").exists():
        stored = (folder / "tokenizer.json").read_text("utf-8")
        return Tokenizer.from_str(_LOST_MERGE.sub(r'\1"Ġ t", ', stored, count=1))
    # The converter leaves that file out by default. Longest matches do well enough for prompts.
    pieces = {piece: token for token, piece in enumerate(whisper_vocabulary(folder))}
    tokenizer = Tokenizer(WordPiece(pieces, unk_token="?", continuing_subword_prefix=""))
    tokenizer.pre_tokenizer = pre_tokenizers.ByteLevel(add_prefix_space=False)
    tokenizer.decoder = decoders.ByteLevel()
    return tokenizer


def _has_letters(text: str) -> bool:
    return any(unicodedata.category(character)[0] in "LMN" for character in text)


def mark_odds(end_chance: float, comma_chance: float) -> tuple[float, float]:
    """The log-odds of a sentence end, and those of a comma against no mark."""
    going_on = max(1 - end_chance, 0) + 1e-5
    unmarked = max(1 - end_chance - comma_chance, 0) + 1e-5
    return math.log((end_chance + 1e-5) / going_on), math.log((comma_chance + 1e-5) / unmarked)


def token_budget(language: str, seconds: float) -> int:
    """More than anyone speaks in that time, so that a loop ends."""
    return 12 + round(_TOKENS_PER_S.get(language, _OTHER_TOKENS_PER_S) * seconds)


class Script:
    def __init__(self, folder: Path) -> None:
        self._tokenizer, self._vocabulary = _tokenizer_in(folder), whisper_vocabulary(folder)
        self.is_multilingual = len(self._vocabulary) > ENGLISH_ONLY_VOCABULARY
        self.end_of_text = self.special("endoftext")

    @cached_property
    def ends(self) -> list[int]:
        """The tokens that end a sentence, in any script, with or without a space before them."""
        return [
            token
            for token, piece in enumerate(self._vocabulary[: self.end_of_text])
            if _ENDS_IN_BYTES.search(piece) and _END.fullmatch(self.text([token]))
        ]

    @cached_property
    def commas(self) -> list[int]:
        return [token for token, piece in enumerate(self._vocabulary) if piece in _COMMAS]

    @cached_property
    def languages(self) -> dict[str, int]:
        first, last = self.special("startoftranscript") + 1, self.special("translate")
        return {self._vocabulary[token].strip("<|>"): token for token in range(first, last)}

    def special(self, name: str) -> int:
        token = self._tokenizer.token_to_id(f"<|{name}|>")
        if token is None:
            raise AudioError(f"this Whisper model does not know '{name}'")
        return int(token)

    def tokens(self, text: str) -> list[int]:
        ids = self._tokenizer.encode(text, add_special_tokens=False).ids
        return [token for token in ids if token < self.end_of_text]

    def text(self, tokens: Sequence[int]) -> str:
        return str(self._tokenizer.decode(tokens))

    def piece(self, token: int) -> str:
        return self.text([token])

    def opening(self, language: str) -> list[int]:
        task = [language, "transcribe"] if self.is_multilingual else []
        return [self.special(name) for name in ("startoftranscript", *task)]

    def prompt(
        self, language: str, terms: Sequence[str] = (), is_bare: bool = False, said: str = ""
    ) -> list[int]:
        """`said` is the text before the chunk, where that is known."""
        listed = self.tokens(f" {', '.join(terms)}")[:_MAX_PROMPT_TOKENS] if terms else []
        lead = said or _PROMPTS.get(language, "")
        greeting = self.tokens(f" {lead}")[-_MAX_SAID_TOKENS:] if lead else []
        before = [*listed, *self.tokens("."), *greeting] if listed else greeting
        context = [self.special("startofprev"), *before] if before and not is_bare else []
        return [*context, *self.opening(language), self.special("notimestamps")]

    def _pieces(self, tokens: Sequence[int]) -> Iterator[tuple[str, int]]:
        """Whole characters, which may be split over several tokens, and the token after them."""
        start = 0
        for index in range(1, len(tokens) + 1):
            piece = self.text(tokens[start:index])
            if not (piece.endswith("\ufffd") and index < len(tokens) and index - start < 8):
                yield piece, index
                start = index

    def spellings(self, tokens: Sequence[int], language: str) -> Iterator[Spelling]:
        """A mark after a space, as in French, stays with the word before, unless it opens."""
        first = spoken = start = 0
        previous, pieces = "", list(self._pieces(tokens))
        for number, (piece, index) in enumerate(pieces):
            has_letters = _has_letters(piece)
            following = pieces[number + 1][0] if number + 1 < len(pieces) else " "
            leads = has_letters or piece[-1:] in _OPENING_SIGNS or not following.startswith(" ")
            is_own_word = (
                language in _UNSPACED_LANGUAGES
                and has_letters
                and not (previous + piece).isascii()
                and unicodedata.category(piece[0])[0] != "M"  # a vowel sign or tone mark
            )
            if spoken > first and ((piece.startswith(" ") and leads) or is_own_word):
                yield Spelling(first, spoken, start)
                first = start
            if has_letters:
                spoken = index
            start, previous = index, piece
        if spoken > first:
            yield Spelling(first, spoken, len(tokens))

    def word(
        self,
        tokens: Sequence[int],
        spelling: Spelling,
        times: Sequence[float],
        chances: Sequence[float],
        odds: Sequence[tuple[float, float]],
    ) -> HeardWord:
        """The sequences have an entry for each token, and one for the end of the text."""
        first, spoken, last = spelling
        text = self.text(tokens[first:last]).replace("\ufffd", "")
        after = list(odds[spoken : last + 1])
        if last - spoken > 1 and _END.fullmatch(self.text(tokens[spoken:last])):
            # "।" and "？" are spelt in bytes, so no one token's chance tells of them.
            after.append(mark_odds(math.prod(chances[spoken:last]), 0.0))
        return HeardWord(
            "\xa0".join(text.split()),
            times[first],
            times[spoken],
            min(chances[first:spoken]),
            max((end for end, _ in after), default=None),
            is_spaced=text.startswith(" "),
            comma_odds=max((comma for _, comma in after), default=None),
        )
