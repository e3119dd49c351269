"""Fine-tuning a MiniLM as the punctuation network of one pack. It needs the `neural` extra.

The way in is `export.train_neural`, which fits a `network.Network` on random windows from
`batches`, and writes it as an ONNX file.
"""
