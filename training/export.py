"""Writes a trained network where Stillroom finds it, and reads one back to train it further."""

import io
import json
import warnings
from pathlib import Path

import onnx
import torch
from torch import nn

from dsp.files import atomic_path
from dsp.networks import CALIBRATION_KEY, FEATURES_KEY
from training.recipe import Recipe

TRACED_LENGTH = 64  # The length of each free axis in the example that the exporter follows.
WEIGHTED_OPERATORS = ("Conv", "ConvTranspose", "Gemm")


def export(
    recipe: Recipe, network: nn.Module, path: Path, calibration: dict[str, list[float]]
) -> None:
    free = {
        name: {1 + axis: size for axis, size in enumerate(shape) if isinstance(size, str)}
        for name, shape in recipe.inputs.items()
    }
    example = tuple(
        torch.zeros(1, *(TRACED_LENGTH if isinstance(size, str) else size for size in shape))
        for shape in recipe.inputs.values()
    )
    file = io.BytesIO()
    with warnings.catch_warnings(action="ignore"):
        # The newer exporter writes the source's paths into the model.
        torch.onnx.export(
            network.eval(), example, file, input_names=list(free), dynamic_axes=free,
            output_names=list(recipe.outputs), opset_version=17, dynamo=False,
        )  # fmt: skip
    model = onnx.load_from_string(file.getvalue())
    notes = {FEATURES_KEY: str(recipe.features_version), CALIBRATION_KEY: json.dumps(calibration)}
    onnx.helper.set_model_props(model, notes)
    with atomic_path(path) as scratch:
        scratch.write_bytes(model.SerializeToString())


@torch.no_grad()
def load_exported(network: nn.Module, path: Path) -> None:
    """Gives `network` the weights of an exported model.

    The exporter folds each batch normalisation into the convolution before it, so those are
    frozen here. Inputs that were added at the end of a layer since start with weights of 0.
    """
    graph = onnx.load(path).graph
    stored = {
        each.name: torch.tensor(onnx.numpy_helper.to_array(each)) for each in graph.initializer
    }
    network.load_state_dict(stored, strict=False)
    nodes = {node.name: node for node in graph.node if node.op_type in WEIGHTED_OPERATORS}
    for name, block in network.named_modules():
        if isinstance(block, nn.Sequential) and isinstance(norm := block[1], nn.BatchNorm2d):
            # A node is named after its module, as "/down.0/down.0.0/Conv" is after "down.0.0".
            own = name.removeprefix("body.")
            node = next(node for key, node in nodes.items() if key.endswith(f"/{own}.0/Conv"))
            weights, bias = (stored[key] for key in node.input[1:])
            scales = weights.flatten(1).norm(dim=1) + 1e-8
            block.get_parameter("0.weight").zero_()[:, : weights.shape[1]] = (
                weights / scales[:, None, None, None]
            )
            norm.weight.copy_(scales * (1 + norm.eps) ** 0.5)
            norm.bias.copy_(bias)
            norm.eval()
