"""Reading plain text, and the captioners' conventions that any text may follow.

Those are sound descriptions such as "[MUSIC]", and a dash or ">>" at a change of speaker.
"""

import re

from core.base.text_files import WORD_JOINER
from core.importers.speaker_labels import find_speaker_names, split_speaker_label
from core.transcript.model import SOUND, TURN, Word
from models.text import ends_sentence, split_words

_BIDI_CONTROLS = "\u200e\u200f\u061c\u202a-\u202e\u2066-\u2069"
# Bidirectional controls at the edge of a word. Those inside one are kept.
_STRAY_BIDI_CONTROLS = re.compile(
    rf"(?<!\w)[{_BIDI_CONTROLS}]+|(?<![{_BIDI_CONTROLS}])[{_BIDI_CONTROLS}]++(?!\w)"
)
# What recognisers write for no word: "[BLANK_AUDIO]", "<unk>", "<|endoftext|>" or "!SIL".
_SPECIAL_TOKEN = re.compile(
    r"\[ ?(?:blank_audio|noise|silence|sil|unk|spn|vocalized-noise|_beg_|_tt_\d+|speaker_turn) ?\]"
    r"|</?(?:unk|eps|sil|noise|spoken_noise|silence|blank)>|<\|[\w.]{1,20}\|>|(?<!\S)!SIL\b",
    re.I,
)
_NOISE_STEMS = r"laugh|applau|music|cheer|inaudible|cough|sigh|chuckl|clap|crosstalk|clears"
_SOUND_DESCRIPTION = re.compile(
    r"(?<!\S)(\[ ?[^\W\d_]{3}[^\[\]\n]{0,80}\]"  # "[door slams]", but not "[1]" or "[i]"
    rf"|\([^()\n]{{0,20}}(?i:{_NOISE_STEMS})[\w ]{{0,20}}\.?\)"  # "(audience laughs)"
    r"|[♪♫](?:[^♪♫\n]{0,200}[♪♫])?+[♪♫]*+)(?!\S)"  # "♪", or "♪ lyrics ♪"
)
# Alone on a caption's line, more counts as a sound: any short text in round brackets, for one.
_WHOLE_LINE_SOUND = re.compile(
    r"\s*(\([^()\d.,?!]{3,40}\)|\[[^\[\]\s]{2}\]|（[^（）]{1,20}）|[♪♫].*)\s*"
)
# A dash that is no minus sign, rule or arrow; or ">>".
_TURN_SIGN = re.compile(r"\s*(?:([-–—‐])(?![-–—\d>])|(>>+))\s*(?=\S)")
# The place before a turn sign inside a line: any ">>", or a dash after a sentence's end.
_BEFORE_INNER_TURN = re.compile(r"(?<=\s)(?=>>+\s)|(?<=[.?!] )(?=- \w)")
# The notices that transcription services and meeting programs add to a transcript.
_BANNER = re.compile(
    r"\s*(\[auto-generated transcript\b.*\]|transcribed by (https?://)?[\w.]*otter\.ai\S*"
    r"|\(?transcribed (by|with) (turboscribe|\S+\.(ai|com|io))\b.*"
    r"|(subtitles|captions|captioning|transcription|transcript) (made possible |provided )?by "
    r"(the amara\.org community|\S+\.(ai|com|org|io)\b.*)"
    r"|.{1,80} (started|stopped) transcription|this editable transcript was computer generated\b.*"
    r"|ai-generated content may be incorrect\.?|transcription ended after [\d:]+)\s*",
    re.I,
)
_MAX_BANNER_CHARACTERS = 300


def is_banner(line: str) -> bool:
    """Tell whether a line is a service's own notice, which nobody said."""
    return len(line) < _MAX_BANNER_CHARACTERS and _BANNER.fullmatch(line) is not None


def _sound_words(description: str, speaker: str) -> list[Word]:
    return [Word(text, speaker=speaker, role=SOUND) for text in description.split()]


def text_to_words(text: str, speaker: str = "") -> list[Word]:
    """Split a text into words with their marks, and descriptions of sounds."""
    text = _STRAY_BIDI_CONTROLS.sub("", text.replace(WORD_JOINER, ""))
    text = _SPECIAL_TOKEN.sub(" ", text)
    words: list[Word] = []
    for position, part in enumerate(_SOUND_DESCRIPTION.split(text)):
        if position % 2:  # speech and sounds alternate
            words += _sound_words(part, speaker)
        else:
            words += [
                Word(word.text, source_mark=word.mark, tail=word.tail, speaker=speaker)
                for word in split_words(part)
            ]
    return words


def caption_line_to_words(line: str, speaker: str, opens_line: bool = True) -> list[Word]:
    """Split a caption's line, in which a dash or ">>" starts a turn, into words.

    Unless it `opens_line`, the text is a later part of its line.
    """
    line = _STRAY_BIDI_CONTROLS.sub("", line)
    if opens_line and _WHOLE_LINE_SOUND.fullmatch(line) and not _SPECIAL_TOKEN.search(line):
        return _sound_words(line, speaker)
    words: list[Word] = []
    for position, part in enumerate(_BEFORE_INNER_TURN.split(line)):
        sign = _TURN_SIGN.match(part)
        if sign and (position > 0 or opens_line):
            words.append(Word(sign[1] or sign[2], speaker=speaker, role=TURN))
            part = part[sign.end() :]
        words += text_to_words(part, speaker)
    return words


def _is_whole_paragraph(words: list[Word]) -> bool:
    """Tell whether the words are two or more whole sentences."""
    sentence_count = sum(ends_sentence(word.source_mark) for word in words)
    return sentence_count > 1 and ends_sentence(words[-1].source_mark)


def read_plain(text: str) -> list[Word]:
    """Read untimed text. A blank line after two or more whole sentences is a paragraph break."""
    lines = [line for line in text.split("\n") if not is_banner(line)]
    names = find_speaker_names([line for line in lines if line.strip()], mostly=1.0)
    words: list[Word] = []
    speaker = ""
    block_start = 0  # the index of the first word after the last blank line
    for line in lines:
        if not line.strip():
            if _is_whole_paragraph(words[block_start:]):
                words[-1] = words[-1]._replace(paragraph=True, paragraph_decided=True)
            block_start = len(words)
            continue
        name, speech = split_speaker_label(line, names)
        speaker = name or speaker
        # In the middle of a sentence, a dash at the start of a line is only a dash.
        is_between_sentences = not words or words[-1].role or ends_sentence(words[-1].source_mark)
        if is_between_sentences or ">>" in speech:
            words += caption_line_to_words(speech, speaker)
        else:
            words += text_to_words(speech, speaker)
    if words:
        words[-1] = words[-1]._replace(paragraph=False, paragraph_decided=False)
    return words
