"""Identifying the language of a recording, and of passages in it."""
