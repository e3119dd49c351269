"""A bidirectional transformer that predicts marks and casing from words and pauses.

The way in is `predictor.Predictor`, which runs a pack's network through `windows`, and returns a
`predictor.Verdict`. `export.train_neural` fine-tunes such a network, and needs torch.
"""
