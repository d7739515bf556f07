"""Runs the learned models in resources/models."""

import os
from functools import cache
from typing import Any

import numpy as np

from dsp.bundled import RESOURCES
from dsp.errors import StillroomError

MODELS = RESOURCES / "models"
CUES_KEY = "cues"  # in a model's metadata: the version of the inputs that it learned from


def run_network(name: str, cues_version: int, **inputs: np.ndarray) -> list[np.ndarray]:
    """The outputs for one example. Safe from any thread."""
    batch = {key: np.ascontiguousarray(value[None], np.float32) for key, value in inputs.items()}
    return [output[0] for output in load_network(name, cues_version).run(None, batch)]


@cache
def load_network(name: str, cues_version: int) -> Any:
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"  # read on import
    import onnxruntime

    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    # One thread: callers bring their own, and rounding then never depends on the number of cores.
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.enable_cpu_mem_arena = options.enable_mem_pattern = False  # shapes keep changing
    options.log_severity_level = 3
    try:
        model = (MODELS / f"{name}.onnx").read_bytes()
        session = onnxruntime.InferenceSession(model, options, ["CPUExecutionProvider"])
    except Exception as error:  # ONNX Runtime's errors share no other base
        raise StillroomError(
            f"The model {name} is missing or damaged. Install Stillroom again."
        ) from error
    if session.get_modelmeta().custom_metadata_map.get(CUES_KEY) != str(cues_version):
        raise StillroomError(f"The model {name} is from another version. Install Stillroom again.")
    return session
