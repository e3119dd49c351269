"""Splitting Chinese utterances by rules: keywords, patterns and verb types.

Zong and Ren (2003), "Chinese Utterance Segmentation in Spoken Language Translation".

The way in is `splitter.Splitter`, which cuts tokens into *split units*: simple sentences and fixed
expressions. Its rules are a `book.RuleBook`, read from text files that a user can edit, and its
phrases come from the parser of a `chart.Grammar`.
"""
