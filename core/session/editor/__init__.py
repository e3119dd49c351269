"""The talk that is being edited: its text, the review, and the listening."""
