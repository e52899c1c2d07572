"""Whole jobs, from a study to the files that it leaves."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import xarray as xr

from quakerose.campaign.running import Progress
from quakerose.errors import bad_input
from quakerose.examples import example_text
from quakerose.files import PathLike, output_folder
from quakerose.intensity.describing import alone, describe, paired
from quakerose.intensity.measures import measures
from quakerose.intensity.portrait import portrait
from quakerose.libraries.library import Records, as_records
from quakerose.records.builtin import builtin_records
from quakerose.records.reading import Files, read_components
from quakerose.records.record import Record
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


def _save_portrait(
    record: Record, out: PathLike, spectra: xr.Dataset | None = None, lone: str | None = None
) -> Path:
    from quakerose.report.record import write_record_page

    return write_record_page(portrait(record, spectra, lone), spectra, output_folder(out))


def save_record(record: Record, out: PathLike, spectra: xr.Dataset | None = None) -> Path:
    """Write record.html and tables/record_*.csv into `out`; returns the page's path.

    A result of `spectra` is written as tables too, and the page then draws the same oscillator.
    """
    return _save_portrait(record, out, spectra)


def examine_record(
    files: Files, reading: dict[str, Any], asked: dict[str, Any], out: PathLike | None
) -> tuple[xr.Dataset, xr.Dataset | None, Path | None]:
    """The components, the measures over all angles if there is a pair, and the page if wanted."""
    parts = read_components(files, **reading)
    record = paired(parts)
    if record is not None:
        rotated = measures(record, **asked)
        page = None if out is None else save_record(record, out)
        return describe(parts, record, asked["period_s"], asked.get("range_s")), rotated, page
    if "angles_deg" in asked:
        raise bad_input("--angles", "a lone component cannot be turned", "Give both horizontals")
    first, page = parts[0], None
    found = describe(parts, None, **asked)
    if out is not None:
        page = _save_portrait(alone(first), out, lone=first.label or Path(first.source).name)
    return found, None, page


def demo(
    out: PathLike = "quakerose-demo",
    *,
    records: Records | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> xr.Dataset:
    """Run the benchmark frame under the built-in records at every 5°, fit fragility, and save.

    `records` replaces them by a library, a folder, or a list of records or of their files.
    The result's attribute `report` is the path of the page.
    """
    folder = output_folder(out)
    model = Model(example_text("benchmark-frame"), "benchmark-frame")
    chosen = as_records(builtin_records().values() if records is None else records)
    result = cloud_fragility(model, chosen, DEMO_ANGLES_DEG, workers, progress)
    return result.assign_attrs(report=str(save(result, folder).resolve()))
