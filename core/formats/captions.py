"""SRT and WebVTT as people and services really write them."""

import html
import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise

from core.errors import InputError
from core.formats.encodings import visible
from core.formats.plain import words_of
from core.transcript import Word, shared_times

_TIME = r"(?:\d{1,4}:)?\d{1,3}:\d{1,2}(?:[.,]\d{1,6})?"
TIME_LINE = re.compile(
    rf"^[ \t]*({_TIME})[ \t]*(?:-{{1,3}}>|[–—]>|→)[ \t]*({_TIME})(?:[ \t].*)?$", re.M
)
_BROKEN_TIME_LINE = re.compile(
    r"\s*-?\d+:[\w:.,]*\s*-+>|[\w:.,?]*\s*-->\s*\d+:\d|\d\d:\d\d:\d\d[.,]\d+\s*$"
)
_INLINE_TIME = re.compile(rf"<({_TIME})>")
_VOICE = re.compile(r"<v(?:\.[^\s<>]*)?\s+([^<>]{0,200})>", re.I)
_STYLING = re.compile(
    r"<rt>[^<]*</rt>|</?(?:[biusc]|font|span|em|strong|ruby|lang|v)(?:[.\s][^<>]{0,300})?>",
    re.I,
)
_SRT_OVERRIDE = re.compile(r"\{\\[^{}]{0,300}\}")
_LINE_BREAK = re.compile(r"<br\s*/?>", re.I)
_LABEL = re.compile(r"([^\s:<>\d][^:<>?!]{0,59}):\s+(?=\S)")
_SIDE_BLOCK = re.compile(r"(NOTE(\s|$)|(STYLE|REGION)\s*$)")
_MIN_REAL_PAUSE_S, _SLOWEST_WORD_S = 0.3, 0.7


@dataclass
class _Cue:
    start: float
    end: float
    lines: list[str] = field(default_factory=list)


def _seconds(stamp: str) -> float:
    parts = stamp.replace(",", ".").split(":")
    return sum(float(part) * 60.0**power for power, part in enumerate(reversed(parts)))


def _cues(text: str, is_vtt: bool) -> list[_Cue]:
    lines = [line.strip() for line in text.split("\n")]
    filled = [number for number, line in enumerate(lines) if line]
    stamps = {number: TIME_LINE.match(lines[number]) for number in filled}
    # A file numbers its cues throughout or not at all; a number in one that does not is speech.
    before = [lines[a].isdigit() for a, b in pairwise(filled) if stamps[b]]
    is_numbered = 2 * sum(before) > sum(map(bool, stamps.values()))
    cues: list[_Cue] = []
    aside = False
    for number, following in pairwise([*filled, -1]):
        line, opens_block = lines[number], number == 0 or not lines[number - 1]
        if stamp := stamps[number]:
            cues.append(_Cue(_seconds(stamp[1]), _seconds(stamp[2])))
            if cues[-1].end < cues[-1].start:
                raise InputError(f"line {number + 1}: the cue ends before it starts")
            aside = False
            continue
        has_text = bool(cues and cues[-1].lines)
        if opens_block:
            aside = is_vtt and _SIDE_BLOCK.match(line) is not None and (has_text or not cues)
        if not aside and _BROKEN_TIME_LINE.match(line):
            raise InputError(f"line {number + 1}: the cue's times cannot be read")
        is_name = (
            opens_block and following == number + 1 and (line.isdigit() or (is_vtt and has_text))
        )
        if stamps.get(following) and (is_name or (is_numbered and line.isdigit())):
            continue
        if cues and not aside:
            cues[-1].lines.append(line if is_vtt else _SRT_OVERRIDE.sub("", line))
    if not cues and len(filled) > is_vtt and not is_vtt:
        raise InputError(
            f"line {filled[0] + 1}: no subtitle times (00:00:01,000 --> 00:00:02,000) were found"
        )
    return sorted(cues, key=lambda cue: cue.start)


def _plain(line: str) -> str:
    text = _STYLING.sub("", _LINE_BREAK.sub(" ", line))
    # Only whole entities: "R&D" and "&copy" in a URL are text.
    return visible(re.sub(r"&#?\w{1,8};", lambda match: html.unescape(match[0]), text))


def _unroll(cues: list[_Cue]) -> None:
    """Automatic captions scroll: each cue repeats the line before. Keep each line once."""
    shown = [
        [" ".join(_plain(_INLINE_TIME.sub("", line)).split()) for line in cue.lines] for cue in cues
    ]
    repeats = [bool(a and b) and a[-1] == b[0] for a, b in pairwise(shown)]
    scrolls = any(
        r and max(len(a), len(b)) > 1 for r, (a, b) in zip(repeats, pairwise(shown), strict=True)
    )
    is_brief = any(
        r and cue.end - cue.start < 0.05 for r, cue in zip(repeats, cues[1:], strict=True)
    )
    if (scrolls or is_brief) and 2 * sum(repeats) > len(repeats):
        for cue, repeated in zip(cues[1:], repeats, strict=True):
            if repeated and not _INLINE_TIME.search(cue.lines[0]):
                del cue.lines[0]


def _speaker_names(cues: list[_Cue]) -> set[str]:
    """ "Name: " is a label if most cues have one, or if it is a name that comes up again."""
    labels = Counter(m[1] for cue in cues if (m := _LABEL.match(_plain(cue.lines[0]))))
    if labels.total() > 0.7 * len(cues) and (
        len(cues) > 1 or all(" " in n and n.istitle() for n in labels)
    ):
        return set(labels)
    names = {n for n, count in labels.items() if count > 1 and (n.istitle() or n.isupper())}
    return names if len(names) > 1 else set()


def _cue_words(cue: _Cue, text: str, speaker: str) -> list[Word]:
    parts = _INLINE_TIME.split(text)
    edges = [cue.start, *(min(max(_seconds(t), cue.start), cue.end) for t in parts[1::2]), cue.end]
    words: list[Word] = []
    for part, (start, end) in zip(parts[::2], pairwise(edges), strict=True):
        found = []
        pieces = _VOICE.split(part)
        for name, piece in zip([speaker, *pieces[1::2]], pieces[::2], strict=True):
            speaker = " ".join(_plain(name).split())
            found += words_of(_plain(piece), speaker)
        if len(parts) > 1:  # a word's start is known, and it lasts no longer than a word does
            end = min(end, start + _SLOWEST_WORD_S * len(found))
        times = shared_times([word.text for word in found], start, max(start, end))
        words += [word._replace(start=a, end=b) for word, (a, b) in zip(found, times, strict=True)]
    return words


def read_captions(text: str) -> list[Word]:
    cues = _cues(text, is_vtt=text.lstrip()[:6].upper() == "WEBVTT")
    _unroll(cues)
    cues = [cue for cue in cues if cue.lines]
    names = _speaker_names(cues)
    words: list[Word] = []
    for cue, following in zip(cues, [*cues[1:], None], strict=False):
        content, speaker = " ".join(cue.lines), words[-1].speaker if words else ""
        if (label := _LABEL.match(_plain(content))) and label[1] in names:
            content, speaker = content.replace(label[1] + ":", "", 1), label[1]
        silence = following.start - cue.end if following else 0.0
        if following and silence < 0 and following.start > cue.start:
            cue.end = following.start
        if found := _cue_words(cue, content, speaker):
            if words and (found[0].start or 0) < (words[-1].end or 0):
                found = _after(found, words[-1].end or 0)
            # Only silence between cues was observed. Cues that touch say nothing of a pause.
            pause = round(silence, 3) if silence > _MIN_REAL_PAUSE_S else None
            words += [*found[:-1], found[-1]._replace(cue_end=True, pause=pause)]
    return words


def _after(words: list[Word], time: float) -> list[Word]:
    """Squeeze a cue that starts together with the one before it in behind that one."""
    times = shared_times([word.text for word in words], time, max(time, words[-1].end or 0))
    return [word._replace(start=a, end=b) for word, (a, b) in zip(words, times, strict=True)]
