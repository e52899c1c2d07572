"""A frame as floors and members with SI properties, whatever its file said to get them."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from quakerose.engine.laws import Bilinear, Elastic, Law, PeakOriented
from quakerose.structures.frame.schema import FrameFile, merged
from quakerose.units import GIGA, KILO

SHEAR_MODULUS_RATIO = 1 / 2.4  # G / E for Poisson's ratio 0.2
_YIELDING = {"bilinear": Bilinear, "peak-oriented": PeakOriented}


class Joint(NamedTuple):
    level: int  # 0 is the ground
    i: int  # grid line along x
    j: int


@dataclass(frozen=True)
class Floor:
    mass: float
    polar_mass: float
    centre: tuple[float, float]


@dataclass(frozen=True)
class Column:
    top: Joint
    hinges: tuple[Law, Law]  # for sway in x and in y, on chord rotation, of stiffness 6EI/L
    axial_stiffness: float
    torsional_stiffness: float

    @property
    def bottom(self) -> Joint:
        return self.top._replace(level=self.top.level - 1)


@dataclass(frozen=True)
class Beam:
    start: Joint
    axis: int  # 0 runs along x, 1 along y
    hinge: Law

    @property
    def end(self) -> Joint:
        return Joint(self.start.level, self.start.i + 1 - self.axis, self.start.j + self.axis)


@dataclass(frozen=True)
class Skeleton:
    lines: tuple[list[float], list[float]]  # coordinates of the grid along x and along y
    levels: list[float]
    floors: list[Floor]  # from the first above the ground
    columns: list[Column]
    beams: list[Beam]
    joint_masses: dict[Joint, float]  # vertical

    def place(self, joint: Joint) -> tuple[float, float, float]:
        return self.lines[0][joint.i], self.lines[1][joint.j], self.levels[joint.level]


def _hinge(rule: Any, inertia: float, length: float, strength_kn_m: float) -> Law:
    stiffness = 6 * rule.elastic_modulus_gpa * GIGA * inertia / length
    if rule.law == "elastic":
        return Elastic(stiffness)
    return _YIELDING[rule.law](stiffness, strength_kn_m * KILO, rule.hardening)


def _column(rule: Any, top: Joint, height: float) -> Column:
    modulus = rule.elastic_modulus_gpa * GIGA
    return Column(
        top,
        (
            _hinge(rule, rule.inertia_x_m4, height, rule.yield_moment_x_kn_m),
            _hinge(rule, rule.inertia_y_m4, height, rule.yield_moment_y_kn_m),
        ),
        modulus * rule.area_m2 / height,
        modulus * SHEAR_MODULUS_RATIO * rule.torsion_constant_m4 / height,
    )


def _floor(rule: Any, width: float, depth: float) -> Floor:
    polar = rule.polar_mass_t_m2 or rule.mass_t * (width**2 + depth**2) / 12
    return Floor(rule.mass_t * KILO, polar * KILO, (width / 2, depth / 2))


def skeleton_of(file: FrameFile) -> Skeleton:
    heights, bays = file.geometry.storey_heights_m, (file.geometry.bays_x_m, file.geometry.bays_y_m)
    xs, ys, levels = (np.cumsum([0.0, *lengths]).tolist() for lengths in (*bays, heights))
    skeleton = Skeleton((xs, ys), levels, [], [], [], {})
    for level, height in enumerate(heights, 1):
        floor = _floor(merged(file.floors, level), xs[-1], ys[-1])
        skeleton.floors.append(floor)
        column: Any = merged(file.columns, level)
        beam: Any = merged(file.beams, level)
        for i, j in itertools.product(range(len(xs)), range(len(ys))):
            joint = Joint(level, i, j)
            skeleton.joint_masses[joint] = floor.mass / (len(xs) * len(ys))
            skeleton.columns.append(_column(column, joint, height))
            for axis, bay in enumerate((i, j)):
                if bay < len(bays[axis]):
                    hinge = _hinge(beam, beam.inertia_m4, bays[axis][bay], beam.yield_moment_kn_m)
                    skeleton.beams.append(Beam(joint, axis, hinge))
    return skeleton
