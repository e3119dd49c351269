"""Speech recognition: from a recording to the words of a transcript."""
