"""Commands about accelerograms."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

import quakerose
from quakerose.cli import options
from quakerose.cli.output import complain, say, say_json, say_table


def record(
    files: options.RecordFiles,
    units: options.Units = None,
    dt: options.Step = None,
    azimuths: options.Azimuths = None,
    as_json: options.Json = False,
) -> None:
    """Show what was read from a recording, and its measures."""
    found = quakerose.describe_record(files, **options.reading(units, dt, azimuths))
    notes = found.attrs["assumptions"].splitlines()
    for note in notes:
        complain(f"Note: {note}")
    rows = found.to_dataframe().to_dict("records")
    if as_json:
        about = {key: found.attrs[key] or None for key in ("station", "event")}
        return say_json({"components": rows, "assumptions": notes} | about)
    for key in ("event", "station"):
        if found.attrs[key]:
            say(f"{key.title()}: {found.attrs[key]}")
    directions = [
        "up" if row["vertical"] else f"{row['azimuth_deg']:g}".replace("nan", "-") for row in rows
    ]
    return say_table(
        {
            "file": ([Path(row["file"]).name for row in rows], ""),
            "azimuth": (directions, ""),
            "dt (s)": (found["dt_s"], "g"),
            "points": (found["npts"], "d"),
            "PGA (g)": (found["pga_g"], ".4g"),
            "PGV (m/s)": (found["pgv_m_s"], ".4g"),
            "Arias (m/s)": (found["arias_m_s"], ".4g"),
            "CAV (m/s)": (found["cav_m_s"], ".4g"),
            "D5-95 (s)": (found["ds5_95_s"], ".2f"),
        }
    )


COMMANDS: tuple[Callable[..., None], ...] = (record,)
