"""A method with the values of its parameters."""

from dataclasses import dataclass
from typing import Any, Self

from dsp.errors import StillroomError
from dsp.parameters import Value
from dsp.repair.methods import METHODS


@dataclass(frozen=True, init=False)
class Settings:
    """Checked and complete: `Settings("kam", strength=80)`. Raises StillroomError."""

    method: str
    values: tuple[tuple[str, Value], ...]

    def __init__(self, method: str = "auto", **values: Value) -> None:
        parameters = _parameters(method)
        for name in values.keys() - parameters.keys():
            raise StillroomError(f"The {method} method has no setting called {name}.")
        checked = ((n, p.check(values.get(n, p.default))) for n, p in parameters.items())
        object.__setattr__(self, "method", method)
        object.__setattr__(self, "values", tuple(checked))

    def __getitem__(self, name: str) -> Any:
        return dict(self.values)[name]

    def replace(self, **changes: Any) -> Self:
        """A changed copy. A new method keeps the values of the parameters that it shares."""
        method = changes.pop("method", self.method)
        old, new = _parameters(self.method), _parameters(method)
        kept = {name: value for name, value in self.values if new.get(name) == old[name]}
        return type(self)(method, **(kept | changes))

    def to_dict(self) -> dict[str, Any]:
        """The arguments that make these settings again."""
        return {"method": self.method, **dict(self.values)}


def _parameters(method: str) -> dict[str, Any]:
    if method not in METHODS:
        raise StillroomError(f"There is no method {method!r}. Choose from {', '.join(METHODS)}.")
    return {parameter.name: parameter for parameter in METHODS[method].parameters}
