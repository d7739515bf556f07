"""Writes a trained network where Stillroom finds it."""

import io
import warnings

import onnx
import torch
from torch import Tensor, nn

from dsp.files import atomic_path
from dsp.networks import CUES_KEY, MODELS


def export(
    network: nn.Module, name: str, version: int, example: tuple[Tensor, Tensor], outputs: list[str]
) -> None:
    """`example` is cells and bands, of any number of frames. `version` is that of the cues."""
    sizes = {"cells": {2: "frames", 3: "bands"}, "bands": {2: "bands"}}
    write_network(network, name, version, example, sizes, outputs)


def write_network(
    network: nn.Module,
    name: str,
    version: int,
    example: tuple[Tensor, ...],
    sizes: dict[str, dict[int, str]],
    outputs: list[str],
) -> None:
    """`sizes` names each input of `example`, and those of its axes that may have any length."""
    file = io.BytesIO()
    with warnings.catch_warnings(action="ignore"):
        # The newer exporter writes the source's paths into the model.
        torch.onnx.export(
            network.eval(), example, file, input_names=list(sizes), dynamic_axes=sizes,
            output_names=outputs, opset_version=17, dynamo=False,
        )  # fmt: skip
    model = onnx.load_from_string(file.getvalue())
    onnx.helper.set_model_props(model, {CUES_KEY: str(version)})
    with atomic_path(MODELS / f"{name}.onnx") as scratch:
        scratch.write_bytes(model.SerializeToString())
