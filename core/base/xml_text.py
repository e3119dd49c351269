"""Making a user's text fit for an XML file."""

import re

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def make_xml_safe(text: str) -> str:
    """Drop the characters that XML 1.0 cannot hold, even escaped. This escapes nothing."""
    return _NOT_IN_XML.sub(lambda match: " " if match[0].isspace() else "", text)
