"""Copies of a recording: with subtitles, or in a form that browsers play. Internal."""
