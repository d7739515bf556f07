"""Runs the learned models in resources/models."""

import json
import os
from functools import cache
from typing import Any

import numpy as np

from dsp.bundled import MODELS
from dsp.errors import StillroomError

# A model's metadata holds the version of the features that it learned from, and its calibration.
FEATURES_KEY, CALIBRATION_KEY = "cues", "calibration"


def run_network(name: str, features_version: int, **inputs: np.ndarray) -> list[np.ndarray]:
    """The outputs for one example. Safe from any thread."""
    batch = {key: np.ascontiguousarray(value[None], np.float32) for key, value in inputs.items()}
    return [output[0] for output in load_network(name, features_version).run(None, batch)]


def calibration_of(name: str, features_version: int) -> dict[str, list[float]]:
    """The numbers that were fitted to the model on held-out examples, after its training."""
    metadata = load_network(name, features_version).get_modelmeta().custom_metadata_map
    return json.loads(metadata[CALIBRATION_KEY])


@cache
def load_network(name: str, features_version: int) -> Any:
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"  # It is read on import.
    try:
        import onnxruntime
    except ImportError as error:
        raise StillroomError(
            f"ONNX Runtime, which runs the networks, cannot be loaded ({error}). "
            "Install Stillroom again."
        ) from error

    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    # One thread: callers bring their own, and rounding then never depends on the number of cores.
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.enable_cpu_mem_arena = options.enable_mem_pattern = False  # Shapes keep changing.
    options.log_severity_level = 3
    try:
        model = (MODELS / f"{name}.onnx").read_bytes()
        session = onnxruntime.InferenceSession(model, options, ["CPUExecutionProvider"])
    except Exception as error:  # ONNX Runtime's errors share no other base.
        raise StillroomError(
            f"The model {name} is missing or damaged. Install Stillroom again."
        ) from error
    if session.get_modelmeta().custom_metadata_map.get(FEATURES_KEY) != str(features_version):
        raise StillroomError(f"The model {name} is from another version. Install Stillroom again.")
    return session
