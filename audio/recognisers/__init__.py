"""The speech recognisers, and the parts that they share.

The way in is `fallbacks.transcribe_chunk`, which runs any `Recogniser` on a `Chunk`, decodes again
where it loops or skips speech, and returns a `Hypothesis`. The recognisers are `whisper` and
`vosk`. `onnx_graph.OnnxGraph` builds quantised ONNX graphs from a model's `weights.Weights`.
"""
