"""Edits of a transcript. Each returns a new one, which shares the words that did not change.

The way in for typing is `rewriting.rewrite`: it takes the text that some paragraphs now have, and
works out the edit of words. `passage.Passage` is that text before the edit, with each word's place.

    rewriting     typed text becomes an edit of words; `typed_text` and `spacing` are steps of it
    word_edits    edits that name their words by index: set a mark, replace, insert, delete
    replacing     the review's answers, and Replace All
    unspaced      what counts as one word in Chinese and Japanese
"""
