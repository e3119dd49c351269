"""From timed blocks of text, in whatever layout they came, to words."""
