"""Whisper on ONNX Runtime, as graphs that are built from a model's own weights when it loads.

The way in is `recogniser.WhisperRecogniser`. It wraps a `model.WhisperModel`, which holds the
tokenizer, encoder, decoder and output layer, and turns a `DecodingRequest` into a `DecodingResult`.
An `EncodedChunk` keeps one chunk's encoder output, so that it can be decoded several times.
"""
