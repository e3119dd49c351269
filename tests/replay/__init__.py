"""A recogniser that replays real models' stored hypotheses, inside the real worker."""
