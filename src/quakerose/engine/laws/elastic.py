"""The linear spring."""

from __future__ import annotations

from dataclasses import dataclass

from quakerose.engine.compiling import inline
from quakerose.engine.lanes import Lanes, Rows, load
from quakerose.engine.laws.law import Law


@inline
def _rule(x: Lanes, last: Lanes, force: Lanes, scale: Lanes, state: Rows, given: Rows) -> Lanes:
    return load(given, 0) * x


@dataclass(frozen=True)
class Elastic(Law):
    """F = k x."""

    rule = _rule

    def parameters(self) -> tuple[float, ...]:
        return (self.stiffness,)
