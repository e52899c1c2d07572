"""AFAD's older text: a short header, then three columns of raw acceleration."""

from __future__ import annotations

from quakerose.records.component import Component, Event, Station, labelled
from quakerose.records.formats.header import opens_with, whole
from quakerose.records.formats.options import Options


def recognises(text: str) -> bool:
    return opens_with(text, "STRONG GROUND MOTION RECORDS OF T")


def read(text: str, options: Options) -> list[Component]:
    file = whole(text, options.source)
    row, labels = file.require(r"^(\w-\w) (\w-\w) (\w-\w)$", "the names of the three columns")
    count = file.positive("^NUMBER OF DATA :", "the number of samples")
    columns = file.samples(count, row + 1, columns=3).reshape(-1, 3).T
    factor = options.factor(file.unit(r"PGA VALUES \((.*?)\)"))
    dt = options.step(file.positive(r"^SAMPLING INTERVAL \(sec\) :", "the time step"))
    station = Station(file.text("^STATION ID :(.*)"), *file.position("^STATION COORDINATES :"))
    event = Event(
        file.text("^EARTHQUAKE DATE :(.*)"),
        *file.position("^EPICENTER COORDINATES :"),
        file.optional(r"^EARTHQUAKE DEPTH \(km\) :"),
        file.optional("^EARTHQUAKE MAGNITUDE :"),
    )
    known = {"station": station, "event": event, "corrected": False}
    return [
        labelled(column * factor, dt, options.source, label, **known)
        for column, label in zip(columns, labels.groups(), strict=True)
    ]
