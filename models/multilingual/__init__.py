"""The shipped network, which predicts marks and capitals in every language of XLM-RoBERTa.

The way in is `predictor.MultilingualPredictor`. `pieces` holds its tokenizer and embeddings, and
`offsets` its calibration for each language. The package is internal.
"""
