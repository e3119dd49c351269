"""The only door to ONNX Runtime, so that its telemetry is off wherever it runs."""

from typing import Any

import onnxruntime

onnxruntime.disable_telemetry_events()  # builds that trace through Windows ignore the variable


def session(model: bytes, threads: int = 1, arena: bool = False) -> Any:
    """With 0 threads it takes one for each core. An arena is quicker, and never shrinks."""
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads, options.inter_op_num_threads = threads, 1
    options.log_severity_level = 4
    options.enable_cpu_mem_arena = arena
    options.enable_mem_pattern = False  # it keeps a plan for each shape, and ours all differ
    # Spinning threads would take time from a recognition that runs alongside.
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")
    made = onnxruntime.InferenceSession(model, options, providers=["CPUExecutionProvider"])
    made.disable_fallback()
    made._model_bytes = None  # a second copy of the weights, kept only for the fallback
    return made


def quantise(exact: str, small: str) -> None:
    """To seven-bit weights, whose products cannot overflow on processors without VNNI."""
    from onnxruntime.quantization import QuantType, quantize_dynamic

    quantize_dynamic(exact, small, weight_type=QuantType.QInt8, per_channel=True, reduce_range=True)
