"""Fitting the vote's few weights on development sets."""
