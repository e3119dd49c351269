"""The languages that had the most hours in Whisper's training."""

FAIR_WITH_BASE = frozenset("en es it pt de fr ru ja zh".split())
FAIR_WITH_SMALL = FAIR_WITH_BASE | {*"ko nl pl tr ca id sv uk".split()}
