"""Showing the user changes that they did not type, as one list in which each can be rejected.

The way in is `change_list.ChangeList`, which the dialog of changes shows. Its three kinds are in
`kinds`: what was changed out of sight, what differs from an earlier version, and what a
replacement would change. `core.review.differences` finds the places.
"""
