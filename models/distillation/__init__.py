"""Training the shipped network: a large teacher, and the student that learns from it. Internal."""
