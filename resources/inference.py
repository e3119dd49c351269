"""Only this module imports ONNX Runtime, so that its telemetry is off wherever it runs."""

from typing import Any

import onnxruntime

onnxruntime.disable_telemetry_events()  # builds that trace through Windows ignore the variable

_LOG_FATAL_ONLY = 4

# All sessions take their tensors from this one arena. With one each, every layer of a model would
# keep scratch memory of its own. With none, the system would clear fresh pages for each tensor.
_ARENA_MEMORY = onnxruntime.OrtMemoryInfo(
    "Cpu", onnxruntime.OrtAllocatorType.ORT_ARENA_ALLOCATOR, 0, onnxruntime.OrtMemType.DEFAULT
)
onnxruntime.create_and_register_allocator(_ARENA_MEMORY, onnxruntime.OrtArenaCfg({}))


def create_onnx_session(model: bytes, threads: int = 1) -> Any:
    """Create an inference session on the processor, for a serialised ONNX model.

    With 0 `threads`, it takes one for each core.
    """
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = threads
    options.inter_op_num_threads = 1
    options.log_severity_level = _LOG_FATAL_ONLY
    options.add_session_config_entry("session.use_env_allocators", "1")
    # The arena never shrinks, so the weights stay outside it, to be freed with their session.
    options.add_session_config_entry("session.use_device_allocator_for_initializers", "1")
    options.enable_mem_pattern = False  # it keeps a plan for each shape, and ours all differ
    # Spinning threads would take time from a recognition that runs alongside.
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")
    inference_session = onnxruntime.InferenceSession(
        model, options, providers=["CPUExecutionProvider"]
    )
    inference_session.disable_fallback()
    inference_session._model_bytes = None  # a second copy of the weights, only for the fallback
    return inference_session


def quantise_onnx_model(float_model_path: str, quantised_model_path: str) -> None:
    """Write a copy of an ONNX model whose weights are quantised to seven bits.

    Products of such weights cannot overflow on processors without VNNI.
    """
    from onnxruntime.quantization import QuantType, quantize_dynamic

    quantize_dynamic(
        float_model_path,
        quantised_model_path,
        weight_type=QuantType.QInt8,
        per_channel=True,
        reduce_range=True,
    )
