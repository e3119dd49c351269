"""NVIDIA's FastConformer models on ONNX Runtime, as graphs that are built once, at conversion.

The way in is `parakeet.ParakeetRecogniser`. `features` and `encoder` turn a chunk into frames of
80 ms, `search` runs the `transducer` over them, and `words` reads its tokens as timed words.
`conversion` writes the graphs from the publisher's weights, and only it needs the `onnx` package.
"""
