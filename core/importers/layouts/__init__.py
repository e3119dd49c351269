"""The layouts of timed text files, one to a module.

Each module has a test of whether a text is in its layout, and a function that reads the text into
words. `table` lists them as `Layout`s, and its `detect_layout` is the way in.
"""
