"""Copies of unsaved work, so that a crash or a power cut loses nothing.

`autosaving.Autosaving` is the way in: it keeps the copies up to date, and offers back those that an
earlier run left. `store` holds their format on the disk.
"""
