"""Telling the names of a lecturer's own files from text and links that students may have."""

import re

_PATH = re.compile(
    r"\b[A-Z]:[\\/]"  # a Windows drive
    r"|\\\\[\w.$-]+\\"  # a network share
    r"|\bfile:/"
    r"|(?<![\w./:-])(?:~|\.\.?|/[\w.-]+)/[\w.-]"  # a Unix path, but not "and/or" or a web address
    r"|:Users:",  # as Office for Mac writes a path
    re.IGNORECASE,
)
_FILE_NAME = re.compile(
    r"\.(?:png|jpe?g|gif|tiff?|bmp|heic|webp|svg|[ew]mf|eps|pdf|mp[34]|m4[av]|mov|wav|wm[av]|avi"
    r"|xls[xm]?|docx?|pp[st][xm]?)\s*$",
    re.IGNORECASE | re.MULTILINE,
)
_WEB_SCHEMES = ("http://", "https://", "ftp://", "mailto:", "tel:")


def has_local_path(text: str) -> bool:
    """Return whether the text holds a path on somebody's computer."""
    return bool(_PATH.search(text))


def names_a_file(text: str) -> bool:
    """Return whether the text holds a local path, or is the name of a picture or other file."""
    return has_local_path(text) or bool(_FILE_NAME.search(text))


def is_web_address(target: str) -> bool:
    """Return whether a link leads to something that students can reach too."""
    return target.lower().startswith(_WEB_SCHEMES)
