"""RENADIC's V1 files (Chile): for each channel 27 lines of header, then times and values."""

from __future__ import annotations

import re

import numpy as np

from quakerose.records.component import Component, Event, Station, labelled
from quakerose.records.formats.header import Block, blocks, opens_with
from quakerose.records.formats.options import Options

_OPENING = "UNCORRECTED ACCELEROGRAM DATA"
_SAMPLES_ROW, _WIDTH = 27, 7


def recognises(text: str) -> bool:
    return opens_with(text, _OPENING)


def _channel(block: Block, options: Options) -> Component:
    count = block.positive(r"^NO\. OF POINTS =", "the number of samples")
    end = block.row_of("/&", _SAMPLES_ROW, "the end of the channel")
    times, values = block.samples(count, _SAMPLES_ROW, end, _WIDTH, 2).reshape(-1, 2).T
    dt = float(f"{(times[-1] - times[0]) / (len(times) - 1):.6g}")
    if (uneven := np.abs(np.diff(times) - dt) >= 0.3 * dt).any():
        at = int(uneven.argmax()) + 1
        cause = f"time goes from {times[at - 1]:g} to {times[at]:g}, so its step is not even"
        raise block.error(cause, _SAMPLES_ROW + at // 5, "Give the corrected file of this record")
    name = re.sub("S/N.*", "", block.line(5)).strip()
    return labelled(
        values * options.factor(block.unit(r"^UNITS OF .* SEC AND (\S+)")),
        options.step(dt),
        options.source,
        block.text(r"^CHAN \d+:([^(]*)"),
        station=Station(name, *block.position(r"^STATION NO\.(?: \d+\b(?!\.))?")),
        event=Event(block.line(1), *block.position("^HYPOCENTER[^:]*:")),
        corrected=False,
    )


def read(text: str, options: Options) -> list[Component]:
    channels = [_channel(block, options) for block in blocks(text, _OPENING, options.source)]
    # Some recorders write a fourth channel, INTC, which is not a sensor.
    return [part for part in channels if part.label != "INTC"] or channels
