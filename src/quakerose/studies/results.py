"""The file results.nc."""

from __future__ import annotations

from pathlib import Path

import xarray as xr

from quakerose.files import replacing

FORMAT_VERSION = 1


def write_results(result: xr.Dataset, folder: Path) -> Path:
    path = folder / "results.nc"
    with replacing(path) as partial:
        result.to_netcdf(partial, engine="h5netcdf")
    return path
