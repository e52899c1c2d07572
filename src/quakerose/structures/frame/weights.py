"""Where a frame's mass is: on its beams and joints for gravity, and by floor for sway."""

from __future__ import annotations

import itertools
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from quakerose.errors import bad_input
from quakerose.structures.frame.outline import Joint, Outline, Part
from quakerose.structures.frame.schema import named
from quakerose.structures.members.materials import CONCRETE_DENSITY, STEEL_DENSITY
from quakerose.units import KILO, G


@dataclass(frozen=True)
class Floor:
    mass: float
    polar_mass: float
    centre: tuple[float, float]


class Weights:
    """All in kg. Slabs bear on their edge beams by 45° lines, as uniform loads."""

    def __init__(self, outline: Outline) -> None:
        self._outline = outline
        self.on_beams: dict[Part, float] = defaultdict(float)
        self.on_joints: dict[Joint, float] = defaultdict(float)
        # By level: mass, x, y, and the squared radius of gyration.
        self._lumps: dict[int, list[tuple[float, float, float, float]]] = defaultdict(list)
        self._rules = {corner.level: rule for corner, rule in outline.slabs.items()}
        self._joints = {end for part in outline.members for end in part.ends if end.level}
        for corner in outline.slabs:
            self._add_slab(corner)
        for part in (*outline.members, *outline.walls):
            rule = self._rules[part.joint.level]
            if rule.self_weight and rule.mass_t is None:
                self._add_own_weight(part)
        self.floors = [self._floor(level) for level in outline.storeys]
        self.vertical = self._vertical_masses()

    def _add_slab(self, corner: Joint) -> None:
        outline, rule = self._outline, self._outline.slabs[corner]
        sides = outline.slab_sides(corner)
        if rule.mass_t is None:
            pressure = (rule.dead_kpa or 0.0) + rule.live_factor * rule.live_kpa
            mass = pressure * KILO / G * sides[0] * sides[1]
        else:
            level = [each for each in outline.slabs if each.level == corner.level]
            sizes = {
                each: outline.slab_area(each) or sum(outline.slab_sides(each)) or 1
                for each in level
            }
            mass = rule.mass_t * KILO * sizes[corner] / sum(sizes.values())
        x, y, _ = outline.place(corner)
        a, b = (side if bays else 0.0 for side, bays in zip(sides, outline.bays, strict=True))
        self._lumps[corner.level].append((mass, x + a / 2, y + b / 2, (a * a + b * b) / 12))
        if not (a or b):
            self._add_to_joint(corner, mass)
        elif not (a and b):
            self._add_to_edge(corner, 0 if a else 1, mass)
        else:
            short = min(a, b)
            for axis, far in itertools.product((0, 1), (0, 1)):
                share = short * (2 * (a, b)[axis] - short) / (4 * a * b)
                self._add_to_edge(corner.moved(1 - axis, far), axis, share * mass)

    def _add_to_edge(self, start: Joint, axis: int, mass: float) -> None:
        if beam := self._outline.beams.get((start, axis)):
            self.on_beams[beam] += mass
        else:
            self._add_to_joint(start, mass / 2)
            self._add_to_joint(start.moved(axis), mass / 2)

    def _add_to_joint(self, joint: Joint, mass: float) -> None:
        if joint not in self._joints:
            cause, remedy = "no column or beam holds the slab up", "Add one, or omit the slab"
            raise bad_input(self._outline.source, cause, remedy, f"joint at {joint}")
        self.on_joints[joint] += mass

    def _add_own_weight(self, part: Part) -> None:
        outline, rule, length = self._outline, part.rule, self._outline.length(part)
        if part.kind == "wall":
            height = outline.length(outline.columns[part.joint])
            density = named(outline.file.masonry, rule.masonry).density_t_m3 * KILO
            mass = density * rule.thickness_m * length * height * (1 - rule.opening_area_share)
            ends = [end.moved(2, down) for end in part.ends for down in (0, -1)]
        elif section := outline.file.sections.get(rule.section):
            density = STEEL_DENSITY if section.shape == "steel" else CONCRETE_DENSITY
            mass, ends = density * section.area * length, list(part.ends)
        else:
            return
        for end in (end for end in ends if end.level):
            self._lumps[end.level].append((mass / len(ends), *outline.place(end)[:2], 0.0))
            if part.kind != "beam":
                self.on_joints[end] += mass / len(ends)
        if part.kind == "beam":
            self.on_beams[part] += mass

    def _floor(self, level: int) -> Floor:
        rule, (mass, x, y, gyration) = self._rules[level], np.array(self._lumps[level]).T
        centre = np.round([mass @ x, mass @ y] / mass.sum(), 9)
        polar = mass @ (gyration + (x - centre[0]) ** 2 + (y - centre[1]) ** 2)
        cx, cy = (centre + (rule.eccentricity_m or 0.0)).tolist()
        return Floor(
            float(mass.sum()), (rule.polar_mass_t_m2 or 0) * KILO or float(polar), (cx, cy)
        )

    def _vertical_masses(self) -> dict[Joint, float]:
        """What each joint carries; without gravity, an equal share of its floor."""
        masses = {joint: self.on_joints.get(joint, 0.0) for joint in sorted(self._joints)}
        for beam, mass in self.on_beams.items():
            for end in beam.ends:
                masses[end] += mass / 2
        if self._outline.file.analysis.gravity:
            return masses
        counts = np.bincount([joint.level for joint in masses])
        return {
            joint: self.floors[joint.level - 1].mass / counts[joint.level].item()
            for joint in masses
        }
