"""The structured language model (SLM), which predicts each word from partial parse trees.

Mori, Itoh and Nishimura (2002), "An Automatic Sentence Boundary Detector Based on a Structured
Language Model".

The way in is `model.StructuredModel`, a language model for probabilistic voting. Two arboreal
context trees (`context_tree.ContextTree`) give its probabilities of words and of parser actions.
"""
