"""Training language packs from punctuated text, treebanks and timed words.

The way in is `building.build_pack`. It takes a `recipe.Recipe`, reads its corpora into
`material.Material`, trains each model that `parts.PARTS` lists, and tunes the scorers' thresholds
on held-out documents. A corpus is read as `corpus.Document`s.
"""
