"""Turning timed blocks of text, in whatever layout they came, into words."""
