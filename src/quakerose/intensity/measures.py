"""Measures of one component that need no oscillator."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from quakerose.records.component import Component
from quakerose.records.reading import Files, read_components
from quakerose.records.record import record_of
from quakerose.units import G


def integral(values: NDArray[np.float64], dt: float) -> NDArray[np.float64]:
    """The running integral along the last axis by the trapezoidal rule, from zero."""
    result = np.zeros_like(values)
    result[..., 1:] = np.cumsum(values[..., 1:] + values[..., :-1], axis=-1) * dt / 2
    return result


def arias_history(acceleration: NDArray[np.float64], dt: float) -> NDArray[np.float64]:
    """π / 2g ∫ a² dt in m/s, as it builds up (Arias 1970)."""
    return np.pi / (2 * G) * integral(acceleration**2, dt)


def significant_duration(arias: NDArray[np.float64], dt: float, low: float, high: float) -> float:
    """Seconds between two shares of the Arias intensity (Trifunac and Brady 1975)."""
    if arias[-1] == 0:
        return np.nan
    start, end = np.interp([low, high], arias / arias[-1], np.arange(len(arias)) * dt)
    return float(end - start)


def _measures(part: Component) -> dict[str, float | str]:
    acceleration, dt = part.acceleration_m_s2, part.dt_s
    arias = arias_history(acceleration, dt)
    return {
        "file": part.source,
        "label": part.label,
        "azimuth_deg": np.nan if part.azimuth_deg is None else part.azimuth_deg,
        "vertical": part.vertical,
        "dt_s": dt,
        "npts": len(acceleration),
        "pga_g": np.abs(acceleration).max() / G,
        "pgv_m_s": np.abs(integral(acceleration, dt)).max(),
        "arias_m_s": arias[-1],
        "cav_m_s": integral(np.abs(acceleration), dt)[-1],
        "ds5_95_s": significant_duration(arias, dt, 0.05, 0.95),
    }


def describe_record(
    files: Files,
    *,
    units: str | None = None,
    dt_s: float | None = None,
    azimuths_deg: Sequence[float] | None = None,
) -> xr.Dataset:
    """What was read of each component, before any padding, and its measures.

    The arguments are those of `read_record`; a lone component will do.
    """
    parts = read_components(files, units=units, dt_s=dt_s, azimuths_deg=azimuths_deg)
    paired = sum(not part.vertical for part in parts) > 1
    notes = record_of(parts).assumptions if paired else parts[0].notes
    rows = [_measures(part) for part in parts]
    about = {"station": parts[0].station.name, "event": parts[0].event.name}
    return xr.Dataset(
        {key: ("component", [row[key] for row in rows]) for key in rows[0]},
        attrs=about | {"assumptions": "\n".join(notes)},
    )
