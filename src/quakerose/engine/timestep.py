"""The time step, and the mass that massless degrees of freedom need for it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from quakerose.engine.modes import Modes, mass_shares, natural_modes
from quakerose.engine.network import Axis, Network

LONGEST_STEP_S = 0.005
PERIOD_TOLERANCE = 0.005
MASS_CAPTURED = 0.95  # the modes that are checked hold this share of the mass along each axis
STEPS_PER_PERIOD = 50
FREE_PERIODS = 5  # of free vibration after the record
STABILITY_MARGIN = 1.3  # on mass: at the very limit, changes of slope feed the highest mode
_RUNG = 2 ** (1 / 8)  # steps come from a ladder, so that like models share resampled records


@dataclass(frozen=True, eq=False)
class Plan:
    """A network ready to be shaken. It depends on nothing but that network."""

    network: Network
    step: float  # s
    mass: NDArray[np.float64]  # real and added
    fundamental_period: float  # s
    period_shift: float  # the most that the added mass lengthens a governing mode, relatively

    @property
    def free_steps(self) -> int:
        return int(np.ceil(FREE_PERIODS * self.fundamental_period / self.step))


def stable_mass(network: Network, step: float) -> NDArray[np.float64]:
    """The real masses, raised where central differences need it: M ≥ K Δt² / 4.

    By Gershgorin's theorem m_i ≥ Δt²/4 Σ_j |K_ij| w_j / w_i suffices for any weights w > 0.
    Lowering the weights of degrees of freedom with mass to spare relieves their neighbours.
    """
    bound = abs(network.initial_stiffness) * (STABILITY_MARGIN * step**2 / 4)
    own = bound.diagonal()
    coupling = sparse.csr_array(bound - sparse.diags_array(own))
    spare = network.mass - own
    start = weights = own**-0.5
    for _ in range(8):
        enough = np.divide(coupling @ weights, spare, out=start.copy(), where=spare > 0)
        weights = np.clip(enough * (1 + 1e-9), 1e-3 * start, start)
    return np.asarray(np.maximum(network.mass, own + coupling @ weights / weights))


def governing_modes(network: Network, modes: Modes) -> Modes:
    """The lowest modes, up to those that complete MASS_CAPTURED along x and along y."""
    count = 1
    for axis in (Axis.X, Axis.Y):
        captured = np.cumsum(mass_shares(network, modes, axis))
        count = max(count, 1 + int(np.argmax(captured >= MASS_CAPTURED)))
    return Modes(modes.frequencies[:count], modes.shapes[:, :count])


def period_shift(network: Network, modes: Modes, mass: NDArray[np.float64]) -> float:
    """The largest relative lengthening of a period by the added mass (Rayleigh's quotient)."""
    added = (mass - network.mass) @ modes.shapes**2
    return float(np.sqrt(1 + added.max()) - 1)


def plan(network: Network, step: float | None = None, modes: Modes | None = None) -> Plan:
    """Choose the longest step that resolves the governing modes and barely lengthens them."""
    modes = governing_modes(network, modes or natural_modes(network))
    if step is None:
        step = LONGEST_STEP_S
        while step > modes.periods[-1] / STEPS_PER_PERIOD:
            step /= _RUNG
        while period_shift(network, modes, stable_mass(network, step)) > PERIOD_TOLERANCE:
            step /= _RUNG
    mass = stable_mass(network, step)
    return Plan(network, step, mass, float(modes.periods[0]), period_shift(network, modes, mass))
