"""Punctuation: finding a transcript's sentence ends, commas, capitals and paragraphs.

The way in is `sentence_ends.punctuate`, which takes a `Transcript` and returns one. It runs the
scorers of the `models` package, and stores on each word the probability that a sentence ends after
it. Its last step turns those into marks, and is quick enough to be repeated alone for a slider.

    features         turns words into the tokens and arrays that the scorers see
    fluent_words     hides fillers and stutters from them
    sentence_ends    scores each gap, and decides
    marks            chooses which mark a gap gets, and each word's case
    paragraphs       chooses paragraph breaks among the sentence ends
    learnt_bias      learns a lecturer's taste in sentence length from their corrections
    evaluation       measures sentence ends against a reference
"""
