"""CSMIP's volume 2: for each channel a header, then acceleration, velocity and displacement."""

from __future__ import annotations

import re

from quakerose.records.component import Component, Event, Station, labelled
from quakerose.records.formats.header import Block, blocks, opens_with, timestamp
from quakerose.records.formats.options import Options

_OPENING = "CORRECTED ACCELEROGRAM"


def recognises(text: str) -> bool:
    return opens_with(text, _OPENING)


def _start(block: Block) -> float | None:
    clock = block.text(r"(?:Start|Trigger) time:(.*)")
    if not (parts := re.match(r"(\d\d?)/ ?(\d\d?)/(\d\d)(,.*)", clock)):
        return None
    # Only differences between channels count, so the century does not.
    return timestamp(f"{parts[2]}/{parts[1]}/20{parts[3]}{parts[4]}")


def _channel(block: Block, options: Options) -> Component:
    row, size = block.require(r"^(\d{1,12}) POINTS OF ACCEL DATA", "the number of samples")
    block.row_of("/&", row, "the end of the channel")
    end = block.row_of(r"\d+\s+POINTS OF|/&", row + 1, "the end of the acceleration")
    width = int(block.text(r"ACCEL DATA.*\(\d+f([1-9]\d?)\.") or 10)
    values = block.samples(int(size[1]), row + 1, end, width)
    unit = block.unit(r"ACCEL DATA EQUALLY.*(?:UNITS:|, in) ([\w/]+)")
    name = " ".join(block.lines[6][:40].split()) if len(block.lines) > 6 else ""
    return labelled(
        values * options.factor(unit),
        options.step(block.positive("ACCEL DATA EQUALLY SPACED AT", "the time step")),
        options.source,
        block.text(r"^CHAN \d+:([^(]*?)(?:\(|Location|$)"),
        start_s=_start(block),
        station=Station(name, *block.position(r"^STATION NO\. \w+\b")),
        event=Event(
            block.line(2).partition("(")[0].strip(),
            *block.position("^HYPOCENTER[^:]*:"),
            block.optional(r"^HYPOCENTER.*\bH ="),
            block.optional(r"^HYPOCENTER.*\bMW =") or block.optional(r"^HYPOCENTER.*\bML ="),
        ),
        corrected=True,
        recording=block.text(rf"^{_OPENING} (\S+)") + block.text("Location:(.*)"),
    )


def read(text: str, options: Options) -> list[Component]:
    return [_channel(block, options) for block in blocks(text, _OPENING, options.source)]
