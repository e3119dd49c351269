"""The error of a language pack, worded for the user."""


class PackError(Exception):
    """A language pack or training file that cannot be used. The text is for the user."""
