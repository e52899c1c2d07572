"""Which slabs, members and walls a frame has, and where."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from quakerose.errors import InputError, Mistake
from quakerose.structures.frame.rules import (
    BeamRule,
    ColumnRule,
    FloorRule,
    Place,
    Rulebook,
    WallRule,
)
from quakerose.structures.frame.schema import FrameFile


class Joint(NamedTuple):
    level: int  # 0 is the ground
    i: int  # grid line along x, from 0
    j: int

    def moved(self, axis: int, by: int = 1) -> Joint:
        """Along x, y or, for axis 2, upward."""
        return Joint(
            self.level + by * (axis == 2), self.i + by * (axis == 0), self.j + by * (axis == 1)
        )

    def __str__(self) -> str:
        return f"storey {self.level}, x {self.i + 1}, y {self.j + 1}"


@dataclass(frozen=True, eq=False)
class Part:
    """A column (axis 2), beam or wall. `joint` is a column's top, or the first of two tops."""

    kind: str
    joint: Joint
    axis: int
    rule: Any

    @property
    def ends(self) -> tuple[Joint, Joint]:
        if self.axis == 2:
            return self.joint.moved(2, -1), self.joint
        return self.joint, self.joint.moved(self.axis)

    @property
    def name(self) -> str:
        along = "" if self.axis == 2 else f" along {'xy'[self.axis]}"
        return f"{self.kind}{along} at {self.joint}"


class Outline:
    """Members run wherever there is slab to carry, unless `omit` says otherwise."""

    def __init__(self, file: FrameFile, source: str) -> None:
        self.file, self.source, geometry = file, source, file.geometry
        self.axes = (0,) if geometry.bays_y_m is None else (0, 1)
        self.bays = (geometry.bays_x_m, geometry.bays_y_m or [])
        xs, ys, self.levels = (
            [0.0, *itertools.accumulate(lengths)]
            for lengths in (*self.bays, geometry.storey_heights_m)
        )
        self.lines = (xs, ys)
        self._books: dict[str, Rulebook[Any]] = {
            "floors": Rulebook(FloorRule, file.floors),
            "columns": Rulebook(ColumnRule, file.columns),
            "beams": Rulebook(BeamRule, file.beams),
            "walls": Rulebook(WallRule, file.walls),
        }
        # A frame on one line has slabs all the same, which are one bay wide across it.
        self.slabs: dict[Joint, FloorRule] = {}
        spans = [range(max(len(bays), 1)) for bays in self.bays]
        for corner in itertools.starmap(Joint, itertools.product(self.storeys, *spans)):
            edge = corner.i in (0, spans[0][-1]) or corner.j in (0, spans[1][-1])
            if not (rule := self._rule("floors", corner, None, edge)).omit:
                self.slabs[corner] = rule
        self.columns = {part.joint: part for part in self._columns()}
        self.beams = {(part.joint, part.axis): part for part in self._beams()}
        self.walls = list(self._walls())
        # Storey by storey, so that neighbours in the frame are neighbours in memory.
        parts = [*self.columns.values(), *self.beams.values()]
        self.members = sorted(parts, key=lambda part: part.joint)
        if mistakes := list(self._mistakes()):
            raise InputError(source, *mistakes)

    @property
    def storeys(self) -> range:
        return range(1, len(self.levels))

    def place(self, joint: Joint) -> tuple[float, float, float]:
        return self.lines[0][joint.i], self.lines[1][joint.j], self.levels[joint.level]

    def length(self, part: Part) -> float:
        start, end = part.ends
        return self.place(end)[part.axis] - self.place(start)[part.axis]

    def beams_at(self, joint: Joint) -> list[Part]:
        keys = [(start, axis) for axis in self.axes for start in (joint, joint.moved(axis, -1))]
        return [self.beams[key] for key in keys if key in self.beams]

    def _rule(self, table: str, joint: Joint, axis: int | None, perimeter: bool) -> Any:
        along = None if axis is None else "xy"[axis]
        return self._books[table].at(Place(joint.level, joint.i + 1, joint.j + 1, along, perimeter))

    def _joints(self) -> Iterator[Joint]:
        grid = itertools.product(self.storeys, *(range(len(line)) for line in self.lines))
        return itertools.starmap(Joint, grid)

    def _slabs_round(self, joint: Joint, along: int | None = None) -> list[bool]:
        shifts = [(0, -1) if self.bays[axis] and axis != along else (0,) for axis in (0, 1)]
        return [joint.moved(0, i).moved(1, j) in self.slabs for i, j in itertools.product(*shifts)]

    def _columns(self) -> Iterator[Part]:
        for joint in self._joints():
            rule = self._rule("columns", joint, None, not all(self._slabs_round(joint)))
            above = (joint._replace(level=level) for level in self.storeys[joint.level - 1 :])
            needed = any(any(self._slabs_round(each)) for each in above)
            if needed if rule.omit is None else not rule.omit:
                yield Part("column", joint, 2, rule)

    def _spans(self) -> Iterator[tuple[Joint, int, list[bool]]]:
        for joint, axis in itertools.product(self._joints(), self.axes):
            if joint[1 + axis] < len(self.bays[axis]):
                yield joint, axis, self._slabs_round(joint, axis)

    def _beams(self) -> Iterator[Part]:
        for joint, axis, slabs in self._spans():
            rule = self._rule("beams", joint, axis, sum(slabs) < 2)
            if any(slabs) if rule.omit is None else not rule.omit:
                yield Part("beam", joint, axis, rule)

    def _walls(self) -> Iterator[Part]:
        for joint, axis, slabs in self._spans():
            framed = joint in self.columns and joint.moved(axis) in self.columns
            if framed and (joint, axis) in self.beams:
                rule = self._rule("walls", joint, axis, sum(slabs) < 2)
                if rule.model_fields_set and not rule.omit:
                    yield Part("wall", joint, axis, rule)

    def _mistakes(self) -> Iterator[Mistake]:
        for table, book in self._books.items():
            for index in book.unused():
                cause = "it covers no place in the frame"
                yield Mistake(cause, "Check storeys, at_x, at_y and along", f"{table}[{index + 1}]")
        for level in self.storeys:
            for what, places in (("slab", self.slabs), ("column", self.columns)):
                if not any(joint.level == level for joint in places):
                    yield Mistake(f"it has no {what}", "Omit less", f"storey {level}")
        found: dict[tuple[str, str], list[str]] = {}
        for name, cause, remedy in (*self._faults(), *self._wall_faults()):
            found.setdefault((cause, remedy), []).append(name)
        for (cause, remedy), (first, *others) in found.items():
            yield Mistake(cause, remedy, first + (f" and {len(others)} more" if others else ""))

    def _faults(self) -> Iterator[tuple[str, str, str]]:
        for corner, floor in self.slabs.items():
            if floor.mass_t is None and not (floor.dead_kpa and self.slab_area(corner)):
                remedy = "Give mass_t, or dead_kpa on slabs that have an area, in [[floors]]"
                yield f"slab at {corner}", "its mass is missing", remedy
        misfits = {name: section.misfit() for name, section in self.file.sections.items()}
        for part in self.members:
            rule, table = part.rule, f"[[{part.kind}s]]"
            for key in rule.lacking("xy"[: len(self.axes)]):
                yield part.name, f"{key} is missing", f"Give it, or a section, in {table}"
            section = self.file.sections.get(rule.section)
            if section and (misfit := misfits[rule.section]):
                remedy = "Use fewer or thinner bars, or a larger section"
                yield part.name, f"in section '{rule.section}' {misfit}", remedy
            if rule.shear_hinges and (not section or section.shape == "steel"):
                yield part.name, "shear hinges need a concrete section", "Give one, or do without"

    def _wall_faults(self) -> Iterator[tuple[str, str, str]]:
        for wall in self.walls:
            if wall.rule.thickness_m is None:
                yield wall.name, "thickness_m is missing", "Give it in [[walls]]"
            if wall.rule.masonry is None and len(self.file.masonry) != 1:
                yield wall.name, "its masonry is not named", "Define a [masonry.NAME] and name it"
            sides = (self.columns[end].rule.shear_hinges for end in wall.ends)
            if wall.rule.double_strut and not all(sides):
                yield (
                    wall.name,
                    "a double strut bears on shear hinges",
                    "Give its columns shear_hinges",
                )

    def slab_sides(self, corner: Joint) -> tuple[float, float]:
        across = self.file.geometry.tributary_width_m or 0.0
        return (
            self.bays[0][corner.i] if self.bays[0] else 0.0,
            self.bays[1][corner.j] if self.bays[1] else across,
        )

    def slab_area(self, corner: Joint) -> float:
        along, across = self.slab_sides(corner)
        return along * across
