"""One recording at every incidence angle."""

from __future__ import annotations

import xarray as xr
from numpy.typing import ArrayLike

from quakerose.campaign.running import Progress
from quakerose.errors import bad_input
from quakerose.files import PathLike
from quakerose.records.reading import Files, read_record
from quakerose.records.record import Record
from quakerose.structures.model import Model, as_model
from quakerose.studies.common import checked_angles, run_at_angles, with_context

MOST_SCALE = 1000.0


def sweep(
    model: Model | PathLike,
    record: Record | Files,
    *,
    angles_deg: ArrayLike = range(180),
    scale: float = 1.0,
    workers: int | None = None,
    progress: Progress | None = None,
) -> xr.Dataset:
    """Analyse the model under one recording, times `scale`, at each incidence angle.

    The angle runs anticlockwise from the record's first horizontal component to the building's
    x axis. The result has `midr`, `status` and the other demands by `angle_deg` and `storey`.
    `workers` defaults to all cores; `progress` is told the share of work and the runs done.
    """
    angles = checked_angles(angles_deg)
    if not 0 < scale <= MOST_SCALE:
        remedy = f"Give a factor above 0 and up to {MOST_SCALE:g}"
        raise bad_input("--scale", f"{scale:g} is out of range", remedy)
    model = as_model(model)
    record = record if isinstance(record, Record) else read_record(record)
    result = run_at_angles(model, [record], angles, scale, workers, progress).isel(record=0)
    return with_context(result, "sweep", model, record, scale, record.assumptions)
