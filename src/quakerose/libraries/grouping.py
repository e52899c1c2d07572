"""Which files make one recording: by their headers where they can tell, else by their names."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Sequence
from pathlib import PurePath

from quakerose.compass import azimuth_of, vertical_sense
from quakerose.records.component import Component, labelled

# Numbers other than 000, 090, 180, 270 and 360 more often count records than degrees.
_DIRECTION = re.compile(
    r"(?<![a-z0-9])([bceh][ghln][nez12]|n-?s[12]?|e-?w[12]?|u-?d[12]?|north|east|up|ver(t(ical)?)?"
    r"|[nezvuxylt]|h[12]|f[np]|000|090|180|270|360)(?![a-z0-9])",
    re.I,
)


def _direction_in(name: str) -> re.Match[str] | None:
    return next(reversed(list(_DIRECTION.finditer(name))), None)


def without_direction(name: str) -> str:
    """'maule_EW.txt' as 'maule_*.txt'."""
    word = _direction_in(name)
    return f"{name[: word.start()]}*{name[word.end() :]}" if word else name


def oriented_by_name(part: Component) -> Component:
    """A lone column that states no direction takes the one in its file's name, with a note."""
    word = _direction_in(PurePath(part.source).name)
    if part.label or not word or not (azimuth_of(word[0]) is not None or vertical_sense(word[0])):
        return part
    named = labelled(part.acceleration_m_s2, part.dt_s, part.source, word[0])
    return dataclasses.replace(
        part,
        label=named.label,
        azimuth_deg=named.azimuth_deg,
        vertical=named.vertical,
        notes=(*part.notes, "The directions are taken from the files' names."),
    )


def provider_key(part: Component) -> str:
    """What a flatfile knows the recording by: PEER's number, or ESM's event and station."""
    number = re.match(r"RSN0*(\d+)(?!\d)", PurePath(part.source).name, re.I)
    return f"RSN{number[1]}" if number else " ".join(part.recording.split()[:2])


def identity(parts: Sequence[Component]) -> str:
    """What the files of one recording share, and others in their folder do not."""
    first, name = parts[0], PurePath(parts[0].source).name
    if sum(not part.vertical for part in parts) > 1:
        return name
    if first.recording:
        return first.recording
    if key := provider_key(first):
        return key
    if first.station.name:
        return f"{first.event.name} {first.station.name}".casefold()
    return without_direction(name)
