"""The trained models, and their training. They see tokens and arrays, never audio files or Qt.

The way in is `vote.vote`, which fuses the scores for a sentence end after each token, or
`scorers.score` for one scorer by name. Both take a `pack.Pack` (the models of one language) and a
`gaps.Gaps` (the tokens, and what was measured after each). `text` cuts written text into tokens.
"""

from core.compat.importer import serve_released_names

serve_released_names()
