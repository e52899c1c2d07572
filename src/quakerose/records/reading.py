"""From files to components and records."""

from __future__ import annotations

import dataclasses
import math
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import TypeAlias

import numpy as np

from quakerose.errors import bad_input, warn
from quakerose.files import PathLike
from quakerose.records.builtin import builtin_components
from quakerose.records.component import Component
from quakerose.records.formats import FORMATS
from quakerose.records.formats.options import Options
from quakerose.records.record import Record, record_of
from quakerose.text.decoding import read_text
from quakerose.units import G

LIMIT_MB = 100
PLAUSIBLE_G = 5.0  # the strongest shaking ever recorded is about 4 g

Files: TypeAlias = PathLike | Sequence[PathLike]


def _read_file(path: PathLike, units: str | None, dt_s: float | None) -> list[Component]:
    if _names_builtin(path):
        return builtin_components(os.fspath(path).upper())
    text = read_text(path, LIMIT_MB)
    reader = next(format_ for format_ in FORMATS if format_.recognises(text))
    with np.errstate(over="ignore", invalid="ignore"):  # absurd values are refused by name
        components = reader.read(text, Options(os.fspath(path), units, dt_s))
    peak = max(np.abs(part.acceleration_m_s2).max() for part in components) / G
    if peak > PLAUSIBLE_G:
        warn(f"{os.fspath(path)}: a peak of {peak:.3g} g is implausible. Check the unit.")
    return components


def _with_azimuths(components: list[Component], azimuths: Sequence[float]) -> list[Component]:
    horizontal = [part for part in components if not part.vertical][:2]
    if len(azimuths) != len(horizontal) or not all(map(math.isfinite, azimuths)):
        cause = f"{list(azimuths)} does not fit {len(horizontal)} horizontal components"
        raise bad_input("--azimuths", cause, "Give one for each, in degrees clockwise from north")
    given = dict(zip(horizontal, azimuths, strict=True))
    return [
        dataclasses.replace(part, azimuth_deg=given[part] % 360) if part in given else part
        for part in components
    ]


def _names_builtin(path: PathLike) -> bool:
    return bool(re.fullmatch(r"RSN\d+", os.fspath(path), re.I)) and not Path(path).is_file()


def read_components(
    files: Files,
    *,
    units: str | None = None,
    dt_s: float | None = None,
    azimuths_deg: Sequence[float] | None = None,
) -> list[Component]:
    """Every channel of the files, as read. The arguments are those of `read_record`."""
    paths = [files] if isinstance(files, str | os.PathLike) else list(files)
    if not paths:
        raise bad_input("record", "no file was named", "Name the files of one recording")
    components = [part for path in paths for part in _read_file(path, units, dt_s)]
    return components if azimuths_deg is None else _with_azimuths(components, azimuths_deg)


def read_record(
    files: Files,
    *,
    units: str | None = None,
    dt_s: float | None = None,
    azimuths_deg: Sequence[float] | None = None,
) -> Record:
    """Read one recording: a file with several channels, a file for each, or a built-in name.

    `units` and `dt_s` supply what a file does not state, and must agree with what it does.
    `azimuths_deg` of the two horizontals, clockwise from north, replace the files' own.
    """
    return record_of(read_components(files, units=units, dt_s=dt_s, azimuths_deg=azimuths_deg))
