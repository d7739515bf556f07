"""Flags made from the same declarations as the knobs."""

import argparse
from collections.abc import Iterable

from dsp.parameters import Choice, Declaration, Value, Words


def add_flags(
    group: argparse._ActionsContainer, parameters: Iterable[Declaration], note: str = ""
) -> None:
    """One flag for each parameter. Values stay text until the declaration checks them."""
    for parameter in parameters:
        if isinstance(parameter, Words):
            group.add_argument(
                f"--{parameter.name.removesuffix('s')}",
                action="append",
                dest=parameter.name,
                metavar="WORD",
                help=f"{parameter.help} (may be repeated{note})",
            )
            continue
        if isinstance(parameter, Choice):
            allowed = f"{', '.join(parameter.options)}; default {parameter.default}"
        else:
            word, low = parameter.low_means, parameter.low
            default = word if word and parameter.default == low else f"{parameter.default:g}"
            span = f"{word or format(low, 'g')} to {parameter.high:g} {parameter.unit}".strip()
            allowed = f"{span}; default {default}"
        group.add_argument(
            f"--{parameter.name.replace('_', '-')}",
            metavar="WORD" if isinstance(parameter, Choice) else "N",
            help=f"{parameter.help} ({allowed}{note})".replace("%", "%%"),
        )


def given_values(options: argparse.Namespace, names: Iterable[str]) -> dict[str, Value]:
    """The values of those flags that the user gave."""
    return {name: getattr(options, name) for name in names if getattr(options, name) is not None}
