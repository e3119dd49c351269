"""The transcript, an immutable list of words, with its edits, its prose and its document."""
