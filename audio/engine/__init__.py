"""Whisper runs here on ONNX Runtime, as graphs that are built from a model's own weights.

The way in is `audio.engine.ears.WhisperRecogniser`, the recogniser. It wraps a `Network`, which holds
the tokenizer, encoder, decoder and output layer, and turns a `Request` into a `Decoding`.
"""
