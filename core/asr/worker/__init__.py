"""The worker process in which recognition runs, and its supervisor."""
