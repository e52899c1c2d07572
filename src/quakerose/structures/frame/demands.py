"""What a frame's analyses report."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import xarray as xr

from quakerose.engine.solving import Response
from quakerose.structures.frame.wiring import Wiring
from quakerose.units import KILO, G


def demands_of(wiring: Wiring, responses: Sequence[Response]) -> xr.Dataset:
    """Peaks over time, along the dimension `run`. All are resultants unless they name an axis."""
    peaks = np.array([response.peaks for response in responses])
    drifts = peaks[:, wiring.drifts]
    residuals = np.array([response.residuals[wiring.drifts] for response in responses])
    dissipated = np.array([response.dissipated.sum() for response in responses])
    table = {
        "midr": (drifts[..., 2].max(axis=1), "1", "largest storey drift ratio"),
        "drift": (drifts[..., 2], "1", "storey drift ratio at the centre of mass"),
        "drift_x": (drifts[..., 0], "1", "storey drift ratio along x"),
        "drift_y": (drifts[..., 1], "1", "storey drift ratio along y"),
        "residual_drift": (np.linalg.norm(residuals, axis=2), "1", "storey drift ratio at rest"),
        "roof_displacement_m": (peaks[:, wiring.roof, 2], "m", "relative to the ground"),
        "floor_acceleration_g": (peaks[:, wiring.accelerations, 2] / G, "g", "absolute"),
        "base_shear_kn": (peaks[:, wiring.base_shear, 2] / KILO, "kN", "without damping forces"),
        "hysteretic_energy_kj": (np.maximum(dissipated, 0) / KILO, "kJ", "in all hinges"),
    }
    return xr.Dataset(
        {
            name: (("run", "storey")[: values.ndim], values, {"units": units, "comment": comment})
            for name, (values, units, comment) in table.items()
        },
        coords={"storey": np.arange(1, len(wiring.drifts) + 1)},
    )
