"""The steps from a recording to a punctuated transcript, for every kind of caller."""
