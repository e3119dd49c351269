"""The page on which a finished transcript is reviewed."""
