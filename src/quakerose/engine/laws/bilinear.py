"""Elastic-plastic loops with kinematic hardening."""

from __future__ import annotations

from dataclasses import dataclass

from quakerose.engine.compiling import inline
from quakerose.engine.lanes import Lanes, Rows, load, maximum, minimum
from quakerose.engine.laws.law import Law

STIFFNESS, SLOPE, INTERCEPT = range(3)


@inline
def _rule(x: Lanes, last: Lanes, force: Lanes, state: Rows, given: Rows) -> Lanes:
    trial = force + load(given, STIFFNESS) * (x - last)
    centre, intercept = load(given, SLOPE) * x, load(given, INTERCEPT)
    return maximum(centre - intercept, minimum(centre + intercept, trial))


@dataclass(frozen=True)
class Bilinear(Law):
    """Slope k between the lines F = r k x ± (1 - r) Fy, with r the hardening ratio."""

    stiffness: float
    strength: float
    hardening: float = 0.0

    rule = _rule
    states = 0

    def parameters(self) -> tuple[float, ...]:
        k, r = self.stiffness, self.hardening
        return k, r * k, (1 - r) * self.strength
