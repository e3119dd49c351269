"""From a recording to words, in a worker process."""
