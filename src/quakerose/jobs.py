"""Whole jobs, from a study to the files that it leaves."""

from __future__ import annotations

from pathlib import Path

import xarray as xr

from quakerose.campaign.running import Progress
from quakerose.examples import example_text
from quakerose.files import PathLike, output_folder
from quakerose.records.builtin import builtin_records
from quakerose.structures.model import Model
from quakerose.studies.fragility import cloud_fragility
from quakerose.studies.results import write_results

DEMO_ANGLES_DEG = range(0, 180, 5)


def save(result: xr.Dataset, out: PathLike) -> Path:
    """Write results.nc, tables/*.csv and report.html into `out`; returns the report's path."""
    from quakerose.report.study import write_report

    folder = output_folder(out)
    write_results(result, folder)
    return write_report(result, folder)


def demo(
    out: PathLike = "quakerose-demo",
    *,
    workers: int | None = None,
    progress: Progress | None = None,
) -> xr.Dataset:
    """Run the benchmark frame under the built-in records at every 5°, fit fragility, and save.

    The result's attribute `report` is the path of the page.
    """
    folder = output_folder(out)
    model = Model(example_text("benchmark-frame"), "benchmark-frame")
    records = list(builtin_records().values())
    result = cloud_fragility(model, records, DEMO_ANGLES_DEG, workers, progress)
    return result.assign_attrs(report=str(save(result, folder).resolve()))
