"""The transcript and its edits, the vote, cues, file formats and the pipeline."""

from core.compat.importer import serve_released_names

VERSION = "0.1.0"

serve_released_names()
