"""Diarisation tells who speaks when.

The way in is `diariser.Diariser`. It embeds each short segment of speech while the recording is
transcribed, and clusters the embeddings at the end. `change_points` then puts each change of
speaker between two words.
"""
