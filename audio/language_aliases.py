"""Some languages have several codes. This table maps the other ones to the code Whisper uses."""

LANGUAGE_ALIASES = {
    "nb": "no",
    "jv": "jw",
    "fil": "tl",
    "iw": "he",
    "in": "id",
    "ji": "yi",
    "cmn": "zh",
}
