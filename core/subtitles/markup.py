"""Keeps two released names importable from here."""

from core.media.srt_escaping import WORD_JOINER as WORD_JOINER
from core.media.srt_escaping import srt_text as srt_text
