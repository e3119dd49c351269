"""The headings of a transcript. Each is stored on the first word of its chapter."""

MAX_HEADING = 100  # characters
