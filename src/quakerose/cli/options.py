"""Arguments that several commands share."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

ModelFile = Annotated[Path, Argument(metavar="MODEL", help="A model file.", readable=False)]
RecordFiles = Annotated[
    list[Path],
    Argument(
        metavar="FILE...",
        help="One recording: a file with all components, a file for each, or the name of a "
        "built-in record such as RSN125.",
        readable=False,
    ),
]
Json = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Units = Annotated[
    str | None, Option(metavar="U", help="Unit of acceleration, if the file states none.")
]
Step = Annotated[
    float | None, Option("--dt", metavar="S", help="Time step in s, if the file states none.")
]
Azimuths = Annotated[
    str | None,
    Option(metavar="A,B", help="Azimuths of the horizontals, clockwise from north, such as 0,90."),
]
Scale = Annotated[float, Option(metavar="S", help="Factor on the accelerations.")]
Workers = Annotated[int | None, Option(metavar="N", help="Threads. [default: all cores]")]


def series(text: str, option: str) -> list[float]:
    from quakerose.text.numbers import parse_series

    return parse_series(text, option)


def reading(units: str | None, dt: float | None, azimuths: str | None) -> dict[str, Any]:
    """The keyword arguments of `read_record`."""
    azimuths_deg = None if azimuths is None else series(azimuths, "--azimuths")
    return {"units": units, "dt_s": dt, "azimuths_deg": azimuths_deg}
