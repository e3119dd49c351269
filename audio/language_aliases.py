"""Other codes for the languages that Whisper knows, and its own for each."""

ALIASES = {"nb": "no", "jv": "jw", "fil": "tl", "iw": "he", "in": "id", "ji": "yi", "cmn": "zh"}
