"""The built-in Whisper models on ONNX Runtime, as graphs made from their own model.bin."""
