"""Plain text, and the captioners' conventions that any text may follow."""

import re

from core.base.text_files import WORD_JOINER
from core.importers.speaker_labels import labelled, speaker_names
from core.transcript.model import SOUND, TURN, Word
from models.text import ends_sentence, split_words

_DIRECTION = "\u200e\u200f\u061c\u202a-\u202e\u2066-\u2069"
_STRAY_DIRECTION = re.compile(rf"(?<!\w)[{_DIRECTION}]+|(?<![{_DIRECTION}])[{_DIRECTION}]++(?!\w)")
_NO_WORD = re.compile(
    r"\[ ?(?:blank_audio|noise|silence|sil|unk|spn|vocalized-noise|_beg_|_tt_\d+|speaker_turn) ?\]"
    r"|</?(?:unk|eps|sil|noise|spoken_noise|silence|blank)>|<\|[\w.]{1,20}\|>|(?<!\S)!SIL\b",
    re.I,
)
_NOISES = r"laugh|applau|music|cheer|inaudible|cough|sigh|chuckl|clap|crosstalk|clears"
_SOUND = re.compile(
    rf"(?<!\S)(\[ ?[^\W\d_]{{3}}[^\[\]\n]{{0,80}}\]"
    rf"|\([^()\n]{{0,20}}(?i:{_NOISES})[\w ]{{0,20}}\.?\)"
    r"|[♪♫](?:[^♪♫\n]{0,200}[♪♫])?+[♪♫]*+)(?!\S)"
)
_WHOLE_LINE_SOUND = re.compile(
    r"\s*(\([^()\d.,?!]{3,40}\)|\[[^\[\]\s]{2}\]|（[^（）]{1,20}）|[♪♫].*)\s*"
)
_TURN = re.compile(r"\s*(?:([-–—‐])(?![-–—\d>])|(>>+))\s*(?=\S)")
_BANNER = re.compile(
    r"\s*(\[auto-generated transcript\b.*\]|transcribed by (https?://)?[\w.]*otter\.ai\S*"
    r"|\(?transcribed (by|with) (turboscribe|\S+\.(ai|com|io))\b.*"
    r"|(subtitles|captions|captioning|transcription|transcript) (made possible |provided )?by "
    r"(the amara\.org community|\S+\.(ai|com|org|io)\b.*)"
    r"|.{1,80} (started|stopped) transcription|this editable transcript was computer generated\b.*"
    r"|ai-generated content may be incorrect\.?|transcription ended after [\d:]+)\s*",
    re.I,
)


def is_banner(line: str) -> bool:
    """Whether a line is a service's own notice."""
    return len(line) < 300 and _BANNER.fullmatch(line) is not None


def words_of(text: str, speaker: str = "") -> list[Word]:
    text = _NO_WORD.sub(" ", _STRAY_DIRECTION.sub("", text.replace(WORD_JOINER, "")))
    words: list[Word] = []
    for number, part in enumerate(_SOUND.split(text)):
        if number % 2:
            words += [Word(piece, speaker=speaker, role=SOUND) for piece in part.split()]
        else:
            words += [
                Word(w.text, source_mark=w.mark, tail=w.tail, speaker=speaker)
                for w in split_words(part)
            ]
    return words


def line_words(line: str, speaker: str, opens_line: bool = True) -> list[Word]:
    """A caption's line, where a dash or >> starts a turn."""
    line = _STRAY_DIRECTION.sub("", line)
    if opens_line and _WHOLE_LINE_SOUND.fullmatch(line) and not _NO_WORD.search(line):
        return [Word(piece, speaker=speaker, role=SOUND) for piece in line.split()]
    words: list[Word] = []
    for number, part in enumerate(re.split(r"(?<=\s)(?=>>+\s)|(?<=[.?!] )(?=- \w)", line)):
        if (sign := _TURN.match(part)) and (number or opens_line):
            words.append(Word(sign[1] or sign[2], speaker=speaker, role=TURN))
            part = part[sign.end() :]
        words += words_of(part, speaker)
    return words


def read_plain(text: str) -> list[Word]:
    """A blank line after two or more whole sentences is the writer's own paragraph break."""
    lines = [line for line in text.split("\n") if not is_banner(line)]
    names = speaker_names([line for line in lines if line.strip()], mostly=1.0)
    words, speaker, first = list[Word](), "", 0
    for line in lines:
        if not line.strip():
            ends = [ends_sentence(word.source_mark) for word in words[first:]]
            if sum(ends) > 1 and ends[-1]:
                words[-1] = words[-1]._replace(paragraph=True, paragraph_decided=True)
            first = len(words)
            continue
        name, line = labelled(line, names)
        speaker = name or speaker
        is_turn = (
            not words or words[-1].role or ends_sentence(words[-1].source_mark) or ">>" in line
        )
        words += line_words(line, speaker) if is_turn else words_of(line, speaker)
    if words:
        words[-1] = words[-1]._replace(paragraph=False, paragraph_decided=False)
    return words
