"""Measurements of quality, speed and memory. Run each with `python -m benchmarks.NAME`.

Most take the folder that holds train/ and dev/, and print a table for docs/figures.md. `dev` has
what they share, and `processes` measures a whole command.
"""
