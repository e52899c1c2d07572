"""The HTML page of a result, with its tables beside it."""

from __future__ import annotations

from pathlib import Path

import jinja2
import xarray as xr
from plotly.offline import get_plotlyjs

from quakerose.engine.solving import Status
from quakerose.files import output_folder, write_text
from quakerose.report import fragility
from quakerose.report.findings import finding, record_title, shown_runs
from quakerose.report.response import drift_profiles, ground_path
from quakerose.report.rose import rose
from quakerose.report.tables import table_over, write_table

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("quakerose.report"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def write_report(result: xr.Dataset, folder: Path) -> Path:
    """Write report.html and tables/*.csv."""
    runs, many = shown_runs(result), "record" in result.dims
    lead = rose(runs)
    sections = {f"Under {record_title(runs)}": [ground_path(runs), drift_profiles(runs)]}
    tables = {
        "runs": table_over(result, "record", "angle_deg"),
        "storeys": table_over(result, "record", "angle_deg", "storey"),
    }
    if many:
        drawn = (fragility.cloud, fragility.curves, fragility.underestimates)
        sections[f"Under all {result.sizes['record']} records"] = [draw(result) for draw in drawn]
        fits = result[["median_g", "beta", "cloud_intercept", "cloud_slope", "cloud_sigma"]]
        tables["fragility"] = fits.to_dataframe(["damage_state", "angle_deg"]).reset_index()
    figures = [lead, *(figure for section in sections.values() for figure in section)]

    beside = output_folder(folder / "tables")
    for name, table in (tables | {figure.name: figure.table for figure in figures}).items():
        write_table(table, beside / f"{name}.csv")
    page = _TEMPLATES.get_template("report.html.jinja").render(
        about=result.attrs,
        finding=finding(result),
        lead=lead,
        sections=sections,
        medians=fragility.medians(result) if many else None,
        records=result.sizes["record"] if many else record_title(runs),
        angles=result["angle_deg"].values,
        statuses={status: int((result["status"] == status).sum()) for status in map(str, Status)},
        energy_error=float(result["energy_error"].where(result["status"] != "failed", 0).max()),
        tables=tables,
        plots={figure.name: figure.plot.to_json() for figure in figures},
        plotly=get_plotlyjs(),
    )
    return write_text(folder / "report.html", page)
