"""Elastic response spectra at every angle."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from quakerose.errors import bad_input
from quakerose.intensity.oscillator import recurrence, respond
from quakerose.records.record import Record
from quakerose.records.resampling import refine
from quakerose.units import G

PERIOD_RANGE_S = (0.001, 100.0)
SAMPLES_PER_PERIOD = 40  # a peak between two samples is then missed by at most 0.3 %
ANGLES_DEG = np.arange(180.0)
_DIRECTIONS = np.array([np.cos(np.radians(ANGLES_DEG)), np.sin(np.radians(ANGLES_DEG))]).T


def peaks_by_angle(path: NDArray[np.float64]) -> NDArray[np.float64]:
    """The largest |x cos θ + y sin θ| along a path (2, samples), at each of ANGLES_DEG."""
    extremes = path[:, np.abs(_DIRECTIONS[::45] @ path).argmax(axis=1)]
    # No point nearer than the least of these lower bounds can be a peak at any angle.
    reach = np.abs(_DIRECTIONS @ extremes).max(axis=1).min() * (1 - 1e-9)
    outer = path[:, np.hypot(*path) >= reach]
    parts = np.array_split(outer, outer.shape[1] // 4096 + 1, axis=1)
    return np.asarray(np.max([np.abs(_DIRECTIONS @ part).max(axis=1) for part in parts], axis=0))


def pseudo_acceleration(
    record: Record, periods_s: Sequence[float] | NDArray[np.float64], damping: float = 0.05
) -> NDArray[np.float64]:
    """ω² Sd in m/s², shaped (period, angle), with the free vibration after the record."""
    low, high = PERIOD_RANGE_S
    if not len(periods_s) or not all(low <= period <= high for period in periods_s):
        raise bad_input("periods", "a period is out of range", f"Give {low:g} to {high:g} s")
    if not 0 <= damping < 1:
        cause = f"{damping:g} is not a damping ratio"
        raise bad_input("damping", cause, "Give a fraction of critical, such as 0.05")
    pair = record.at_angle(0.0)
    refined = functools.cache(lambda n: np.ascontiguousarray(refine(pair, n, for_lines=True)))
    spectra = []
    for period in periods_s:
        wanted = SAMPLES_PER_PERIOD * record.dt_s / max(period, 2.5 * record.dt_s)
        factor = 2 ** max(0, math.ceil(math.log2(wanted)))
        ground, dt = refined(factor), record.dt_s / factor
        path = np.empty((2, ground.shape[1] + math.ceil(period / dt)))
        respond(recurrence(period, damping, dt), ground, path)
        spectra.append(peaks_by_angle(path) * (2 * np.pi / period) ** 2)
    return np.array(spectra)


def spectra(record: Record, periods_s: Sequence[float], *, damping: float = 0.05) -> xr.Dataset:
    """Pseudo-acceleration in g by period and angle, with RotD50 and RotD100 (Boore 2010).

    The angle runs anticlockwise from the first component. The azimuth of RotD100, from 0 to
    180°, is NaN where the record's azimuths are unknown.
    """
    sa = pseudo_acceleration(record, periods_s, damping) / G
    strongest = record.azimuth_at(ANGLES_DEG[sa.argmax(axis=1)]) % 180
    return xr.Dataset(
        {
            "sa_g": (("period_s", "angle_deg"), sa, {"units": "g"}),
            "rotd50_g": ("period_s", np.median(sa, axis=1), {"units": "g"}),
            "rotd100_g": ("period_s", sa.max(axis=1), {"units": "g"}),
            "rotd100_azimuth_deg": ("period_s", strongest, {"units": "degree"}),
        },
        coords={"period_s": np.array(periods_s, dtype=np.float64), "angle_deg": ANGLES_DEG},
        attrs={"record": record.name, "damping": damping},
    )


def arithmetic_average_sa(record: Record, period_s: float) -> float:
    """AvSa of Vargas-Alzate et al. (2022, section 3), in m/s².

    The arithmetic mean, over evenly spaced periods from 0.1 to 1.8 times `period_s`, of the
    geometric mean of the two unrotated components' 5 %-damped spectra.
    """
    sa = pseudo_acceleration(record, np.linspace(0.1, 1.8, 100) * period_s)
    return float(np.sqrt(sa[:, 0] * sa[:, 90]).mean())
