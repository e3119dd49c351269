"""Suggesting chapters, from the slides or the shifts of topic, and putting them in."""
