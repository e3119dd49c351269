"""Whisper on ONNX Runtime, as graphs made from a model's own weights."""
