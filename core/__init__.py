"""The transcript and its edits, the vote, cues, file formats and the pipeline."""

VERSION = "0.1.0"
