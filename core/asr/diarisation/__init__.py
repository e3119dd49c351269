"""Telling who speaks when."""
