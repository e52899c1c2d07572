"""What was read of a recording, component by component."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import xarray as xr

from quakerose.intensity.measures import by_angle, spectral_by_angle
from quakerose.records.component import Component
from quakerose.records.reading import Files, read_components
from quakerose.records.record import Record, processing_notes, record_of


def alone(part: Component) -> Record:
    """A record in which only this component moves, at the angle 0."""
    samples = part.acceleration_m_s2
    keys = ("station", "event", "notes", "corrected", "processing")
    known = {key: getattr(part, key) for key in keys}
    return Record(samples, np.zeros_like(samples), part.dt_s, name=Path(part.source).name, **known)


def paired(parts: Sequence[Component]) -> Record | None:
    """The recording, unless it lacks a second horizontal component."""
    return record_of(parts) if sum(not part.vertical for part in parts) > 1 else None


def _row(
    part: Component, period_s: float | None, range_s: Sequence[float] | None
) -> dict[str, float | str]:
    record, along = alone(part), np.zeros(1)
    found = by_angle(record, along) | spectral_by_angle(record, along, period_s, range_s)
    return {
        "file": part.source,
        "label": part.label,
        "azimuth_deg": np.nan if part.azimuth_deg is None else part.azimuth_deg,
        "vertical": part.vertical,
        "dt_s": part.dt_s,
        "npts": len(part.acceleration_m_s2),
        **{key: values[0] for key, values in found.items()},
    }


def describe(
    parts: Sequence[Component],
    record: Record | None,
    period_s: float | None = None,
    range_s: Sequence[float] | None = None,
) -> xr.Dataset:
    first = parts[0]
    own = (*first.notes, *processing_notes(first.corrected, first.processing))
    corrected = {True: "yes", False: "no", None: "unknown"}[(record or first).corrected]
    rows = [_row(part, period_s, range_s) for part in parts]
    return xr.Dataset(
        {key: ("component", [row[key] for row in rows]) for key in rows[0]},
        attrs={
            "station": first.station.name,
            "event": first.event.name,
            "corrected": corrected,
            "assumptions": "\n".join(record.assumptions if record else own),
        },
    )


def describe_record(
    files: Files,
    *,
    units: str | None = None,
    dt_s: float | None = None,
    azimuths_deg: Sequence[float] | None = None,
    band_hz: Sequence[float] | None = None,
) -> xr.Dataset:
    """What was read of each component, before any padding, and its `measures`.

    The arguments are those of `read_record`; a lone component will do.
    """
    parts = read_components(
        files, units=units, dt_s=dt_s, azimuths_deg=azimuths_deg, band_hz=band_hz
    )
    return describe(parts, paired(parts))
