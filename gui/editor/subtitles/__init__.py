"""Seeing and editing subtitles, and the video that they are on."""
