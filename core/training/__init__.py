"""Fitting the weights of score fusion and of word confidence on development sets."""
