"""Cutting and muting a recording by its text. The recording itself never changes. Internal."""
