"""Edits of a transcript, which each return a new one."""
