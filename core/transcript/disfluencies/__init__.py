"""Fillers ("uh") and stutters ("we we could"), which a verbatim recogniser writes out.

They stay in the transcript, so that it matches the sound, and carry a mark in `Word.disfluency`.
Only recognised words are ever marked. Readers do not get them: the public transcript leaves them
out unless it is asked to be verbatim, and sentence ends are scored without them.

    lexicon     each language's fillers, and the words that it never says twice on purpose
    detection   `mark_disfluencies` sets the marks; `is_disfluent` tells whether one still holds
    removal     `without_disfluencies` and `without_fillers` close the text over the gaps
"""
