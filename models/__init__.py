"""The trained models, and their training. They see tokens and arrays, never audio files or Qt.

The way in is `fusion.fuse_scores`, which gives the log-odds of a sentence end after each token,
or `scoring.score` for one scorer by name. Both take a `packs.pack.Pack` (the models of one
language) and a `gaps.Gaps` (the tokens, and what was measured after each). `text` cuts written
text into those tokens.

`scorers` holds the methods of the five papers, `network` the punctuation transformer, `marking`
commas and capitals without a network, `speaker` the speaker embeddings and their clustering, and
`training` builds the packs and the network.
"""

from core.compat.importer import serve_released_names

serve_released_names()
