"""The vote on words: a second hearing, honest confidences, and the alternatives on offer."""
