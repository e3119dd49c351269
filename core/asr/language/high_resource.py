"""These languages had the most hours in Whisper's training, so its smaller models do fairly."""

FAIR_WITH_BASE = frozenset("en es it pt de fr ru ja zh".split())
FAIR_WITH_SMALL = FAIR_WITH_BASE | frozenset("ko nl pl tr ca id sv uk".split())
