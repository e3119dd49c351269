"""Talks save themselves. `saving.Saving` is the way in.

Each talk has one document: its course's, the one that it was opened from, or else one in the
user's data folder, in `core.session.library`. Soon after a change, `writing` replaces that
document, and what it replaces becomes an earlier version, which `restoring` brings back.

A document that was changed elsewhere, or cannot be written, is left alone. The talk's words then
*wait* in the library, where whoever opens that talk finds them. After a change elsewhere, the file
wins: the waiting words become a version, and only their cuts and mutes are added to it.

`earlier_releases` takes over the unsaved work that those left in their `run_folders`.
"""
