"""Taiwan's Central Weather Bureau: '#' lines, then columns of time, up, north and east."""

from __future__ import annotations

import re

import numpy as np

from quakerose.records.component import Component, Event, Station, labelled
from quakerose.records.formats.header import Position, opens_with, position, whole
from quakerose.records.formats.options import Options


def recognises(text: str) -> bool:
    return opens_with(text, r"#\s*(Earthquake Information|Station ?(Information|Code))")


def read(text: str, options: Options) -> list[Component]:
    file = whole(text, options.source)
    rate = file.positive(r"SampleRate\(Hz\):", "the sampling rate")
    count = rate * file.positive(r"RecordLength\(sec\):", "the duration")
    order = r"DataSequence: Time" + r" ([UNE])\(([-+])\);?" * 3
    channels = file.require(order, "the order of the columns")[1].groups()
    start = max(row for row, line in enumerate(file.lines[:200]) if re.match(r"\s*#", line)) + 1
    times, *columns = file.samples(count, start, width=10, columns=4).reshape(-1, 4).T
    if (uneven := np.abs(np.diff(times) * rate - 1) > 0.5).any():
        cause = f"time does not advance by the step of {1 / rate:g} s"
        raise file.error(cause, start + int(uneven.argmax()) + 1)
    factor = options.factor(file.unit(r"AmplitudeUnit: ([^. ]+)"))

    def place(of: str) -> Position:
        return position(
            file.optional(rf"{of}Latitude\(N\):"), file.optional(rf"{of}Longitude\(E\):")
        )

    event = Event(
        file.text(r"Origin Time[^:]*:(.*)"),
        *place("Epicenter"),
        file.optional(r"Depth\(km\):"),
        file.optional(r"Magnitude[^:]*:"),
    )
    station = Station(file.text("StationCode:(.*)"), *place("Station"))
    known = {"station": station, "event": event, "corrected": False}
    dt = options.step(1 / rate)
    return [
        labelled(column * factor * float(f"{sign}1"), dt, options.source, label, **known)
        for column, label, sign in zip(columns, channels[::2], channels[1::2], strict=True)
    ]
