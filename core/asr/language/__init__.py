"""The language of a recording is identified here, and that of passages in it.

`identification.identify_spoken_language` settles the talk's language beforehand.
`code_switching` finds each `Passage` of a chunk that is in another, and `mixed_talks` tells the
user of those afterwards. For Parakeet, which cannot be told the language, `drift` finds the spans
that Whisper must check.
"""
