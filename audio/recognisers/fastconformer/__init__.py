"""NVIDIA's FastConformer models on ONNX Runtime, as graphs that are built once, at conversion.

The ways in are `parakeet.ParakeetRecogniser` and `canary.CanaryTranslator`. For both, `features`
and `encoder` turn sound into frames of 80 ms. For Parakeet, `search` runs the `transducer` over
them, and `words` reads its tokens as timed words. For Canary, `text_search` runs `text_decoder`.
`conversion` writes the graphs from the publisher's weights, and only it needs the `onnx` package.
"""
