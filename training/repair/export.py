"""Writes a trained network where Stillroom finds it."""

import io
import warnings

import onnx
import torch
from torch import nn

from dsp.files import atomic_path
from dsp.networks import CUES_KEY, MODELS
from dsp.repair.methods.auto import cues
from training.repair.network import BAND_CUES


def export(network: nn.Module, name: str) -> None:
    example = torch.zeros(1, network.cell_cues, 16, 64), torch.zeros(1, BAND_CUES, 64)
    sizes = {"cells": {2: "frames", 3: "bands"}, "bands": {2: "bands"}}
    file = io.BytesIO()
    with warnings.catch_warnings(action="ignore"):
        # The newer exporter writes the source's paths into the model.
        torch.onnx.export(
            network.eval(), example, file, input_names=list(sizes), dynamic_axes=sizes,
            output_names=["answer", "presence"], opset_version=17, dynamo=False,
        )  # fmt: skip
    model = onnx.load_from_string(file.getvalue())
    onnx.helper.set_model_props(model, {CUES_KEY: str(cues.VERSION)})
    with atomic_path(MODELS / f"{name}.onnx") as scratch:
        scratch.write_bytes(model.SerializeToString())
