"""The linear oscillator, solved exactly for straight lines between samples."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from quakerose.engine.compiling import kernel


def recurrence(period: float, damping: float, dt: float) -> NDArray[np.float64]:
    """The 2 by 4 matrix from (u, v, a_g now, a_g next) to the next (u, v).

    It is that of Nigam and Jennings (1969), here as a matrix exponential, which loses no digits
    at long periods.
    """
    turn = 2 * np.pi / period * dt
    rates = [[0, 1, 0, 0], [-(turn**2), -2 * damping * turn, -1, 0], [0, 0, 0, 1], [0, 0, 0, 0]]
    step = linalg.expm(np.array(rates, dtype=np.float64))[:2]
    step[:, 2] -= step[:, 3]
    result: NDArray[np.float64] = step * [1, dt, dt**2, dt**2] / [[1], [dt]]
    return result


@kernel
def respond(
    step: NDArray[np.float64], ground: NDArray[np.float64], out: NDArray[np.float64]
) -> None:
    """Fill `out` (2, samples) with displacements; past the end of `ground` it swings freely."""
    uu, uv, ua, ub = step[0, 0], step[0, 1], step[0, 2], step[0, 3]
    vu, vv, va, vb = step[1, 0], step[1, 1], step[1, 2], step[1, 3]
    ux = vx = ax = uy = vy = ay = 0.0
    for i in range(out.shape[1]):
        bx, by = (ground[0, i], ground[1, i]) if i < ground.shape[1] else (0.0, 0.0)
        ux, vx = (
            uu * ux + (uv * vx + (ua * ax + ub * bx)),
            vu * ux + (vv * vx + (va * ax + vb * bx)),
        )
        uy, vy = (
            uu * uy + (uv * vy + (ua * ay + ub * by)),
            vu * uy + (vv * vy + (va * ay + vb * by)),
        )
        out[0, i], out[1, i], ax, ay = ux, uy, bx, by
