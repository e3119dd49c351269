"""Keeping a subtitle's text from being read as SRT markup, in a file or in a Matroska track."""

import re

from core.base.text_files import WORD_JOINER

# What SRT players take for styling or a time line.
_SRT_MARKUP = re.compile(
    r"<(?=/?\w[^<]*>|\s*/?(?:[biusBIUS]|font|br)\b[^<]*>)"
    r"|\{(?=\\|\w:)|\\(?=[Nnh])|&(?=#?\w{1,8};)|(?<=\d --)(?=> \d)"
)


def defuse_srt_markup(text: str) -> str:
    """Break up what looks like markup with word joiners, since SRT has no escapes."""
    return _SRT_MARKUP.sub(lambda match: match[0] + WORD_JOINER, text)
