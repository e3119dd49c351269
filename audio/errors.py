class AudioError(Exception):
    """A recording or speech model that cannot be used. The text is for the user."""
