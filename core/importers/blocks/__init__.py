"""Turning timed blocks of text, such as subtitle cues, into timed words.

Each layout's reader makes `block.Block`s and hands them to `words.blocks_to_words`, which is the
way in. `repeats` removes the text that captions show more than once, and `two_languages`
parts a cue from its translation.
"""
