"""Subtitles as the user edits them: cues kept up to date, their edits, and shifted times."""
