"""Decoding one chunk in the passes of a plan, and calibrating its words' confidence."""
