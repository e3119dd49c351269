"""This package turns one chunk of speech into words that have calibrated confidences.

The way in is `cascade.Cascade`. Its first recogniser decodes a chunk into a `hypotheses.Draft`.
If there is a second, that decodes the chunk too, and the two hypotheses are combined:

1. `alignment` finds the spans in which they differ.
2. `confusion_network` makes each span a `Slot`, in which `Candidate` wordings compete.
3. `combination` chooses a candidate for each slot.

Either way, `confidence` then estimates the probability that each word is right, and keeps
alternatives for the doubtful ones. Both that and the combination are logistic models, whose fitted
weights `weights` loads. `hypotheses.words_of` makes a transcript's words of the result.
"""
