"""Suggesting a talk's chapters, from its slides and its shifts of topic.

The way in is `suggesting.suggest_chapters`, which returns `ChapterSuggestion`s. It scores each
sentence as a boundary, lets `segmenting` choose the best boundaries, and has `titles` name the
chapters that no slide names. `headings` writes suggestions into a transcript, or notes that they
were dropped.
"""
