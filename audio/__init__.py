"""Decoding, voice activity, prosody, the recognisers and their models."""
