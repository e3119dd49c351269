"""A small bidirectional transformer that predicts marks and casing."""
