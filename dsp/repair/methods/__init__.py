"""The repair methods. Each module declares one; listing it here puts it in the rack and flags."""

from dsp.repair.methods import auto, kam
from dsp.repair.methods.method import Method

METHODS: dict[str, Method] = {method.name: method for method in (auto.METHOD, kam.METHOD)}
