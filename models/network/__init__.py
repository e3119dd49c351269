"""Running the transformer that predicts marks and capitals from words and pauses. Needs no torch.

The way in is `multilingual.MultilingualPredictor`, the shipped network for every language that
XLM-RoBERTa knows. `predictor.Predictor` runs a network that a user trained for a pack. Both return
a `predictor.NetworkPrediction`, and read long texts through `windows`.
"""
