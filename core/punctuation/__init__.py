"""Punctuation: finding a transcript's sentence ends, commas, capitals and paragraphs.

The way in is `sentence_ends.punctuate`, which takes a `Transcript` and returns one. It runs the
scorers of the `models` package, and stores on each word the probability that a sentence ends after
it. `sentence_ends.retune` then moves the ends for another scorer, pause threshold or bias.

    features         turns words into the tokens and arrays that the scorers see
    fluent_words     hides fillers and stutters from them
    sentence_ends    runs the steps below, in this order
    gap_scores       scores each gap
    marks            chooses the two marks that a gap may get, and each word's case
    kept_scores      remembers the scores of settings that the user may come back to
    deciding         gives each gap one of its two marks
    paragraphs       chooses paragraph breaks among the sentence ends
    learnt_bias      learns a lecturer's taste in sentence length from their corrections
    explaining       tells the user how the ends came about
    evaluation       measures sentence ends against a reference
"""
