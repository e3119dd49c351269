"""Checking a transcript: the places to look at, what to offer there, and listening through."""
