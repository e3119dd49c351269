"""The error that the models raise for a file that they cannot use."""


class PackError(Exception):
    """A language pack, model or training file cannot be used. The message is for the user."""
