"""A method with the values of its parameters."""

from typing import Any, Self

from dsp.errors import StillroomError
from dsp.parameters import CheckedValues, Value
from dsp.repair.methods import METHODS


class Settings(CheckedValues):
    """A repair method with a checked value for each of its settings. It cannot be changed.

    Parameters
    ----------
    method : str
        "auto" suits almost everything. The others are "best", "room-tone", "attenuate",
        "rebuild", "similar", "kam", "context", "shift", "visibility", "nmf" and "nmf-kam".
    **values
        The settings that differ from the method's defaults. Those of "auto" are:

        - `strength`, 0 to 100%, default 50: how readily a sound counts as noise.
        - `wet`, 0 to 100%, default 100: how much of the repair is applied.
        - `keywords`, a word or several: what the noise is, such as "cough".

        `Settings(method).to_dict()` names those of any method. `stillroom repair --help` gives
        their ranges and units, with dashes for underscores.

    Attributes
    ----------
    method : str
    values : tuple of (str, value)
        Every setting of the method. `settings[name]` gives one.

    Raises
    ------
    StillroomError
        For an unknown method or setting, or a value out of range. Keywords are only looked up
        when they are used.

    Examples
    --------
    >>> import dsp
    >>> settings = dsp.Settings(strength=70, keywords="cough")
    >>> settings.to_dict()
    {'method': 'auto', 'strength': 70.0, 'wet': 100.0, 'keywords': ('cough',)}
    >>> settings.replace(method="kam")["strength"]
    70.0
    """

    method: str
    values: tuple[tuple[str, Value], ...]

    def __init__(self, method: str = "auto", **values: Value) -> None:
        parameters = _parameters(method)
        for name in values.keys() - parameters.keys():
            raise StillroomError(f"The {method} method has no setting called {name}.")
        checked = ((n, p.check(values.get(n, p.default))) for n, p in parameters.items())
        vars(self).update(method=method, values=tuple(checked))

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
