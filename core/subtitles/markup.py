"""Keeping a subtitle's text from being read as markup."""

import re

WORD_JOINER = "\u2060"  # invisible; it keeps text in an SRT file from being read as styling
# What SRT players take for styling or a time line. SRT has no escapes.
_SRT_MARKUP = re.compile(
    r"<(?=/?\w[^<]*>|\s*/?(?:[biusBIUS]|font|br)\b[^<]*>)"
    r"|\{(?=\\|\w:)|\\(?=[Nnh])|&(?=#?\w{1,8};)|(?<=\d --)(?=> \d)"
)


def srt_text(text: str) -> str:
    return _SRT_MARKUP.sub(lambda match: match[0] + WORD_JOINER, text)
