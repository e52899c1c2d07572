"""A frame's floors and members as a network of springs."""

from __future__ import annotations

import itertools
from dataclasses import dataclass

from quakerose.engine.laws import Law
from quakerose.engine.network import Assembly, Axis, Form, Network, Signal
from quakerose.structures.frame.members import Beam, Column, Joint, Skeleton


@dataclass(frozen=True)
class Wiring:
    """The network, and which of its gauges reads what."""

    network: Network
    drifts: list[int]
    accelerations: list[int]
    roof: int
    base_shear: int


class _Builder:
    def __init__(self, skeleton: Skeleton) -> None:
        self.skeleton, self.parts = skeleton, Assembly()
        dof = self.parts.dof
        self.floors = [(Form(), Form(), Form())] + [
            (dof(floor.mass, Axis.X), dof(floor.mass, Axis.Y), dof(floor.polar_mass))
            for floor in skeleton.floors
        ]
        self._rises: dict[Joint, Form] = {}
        self._tilts: dict[tuple[Joint, int], Form] = {}

    def sway(self, level: int, axis: int, x: float, y: float) -> Form:
        """Displacement along `axis` of the point (x, y) of a rigid floor."""
        if level == 0:
            return Form()
        centre = self.skeleton.floors[level - 1].centre
        arm = centre[1] - y if axis == 0 else x - centre[0]
        return self.floors[level][axis] + self.floors[level][2] * arm

    def drift(self, level: int, axis: int, x: float, y: float) -> Form:
        height = self.skeleton.levels[level] - self.skeleton.levels[level - 1]
        return (self.sway(level, axis, x, y) - self.sway(level - 1, axis, x, y)) / height

    def rise(self, joint: Joint) -> Form:
        if joint.level and joint not in self._rises:
            self._rises[joint] = self.parts.dof(self.skeleton.joint_masses[joint], Axis.Z)
        return self._rises.get(joint, Form())

    def tilt(self, joint: Joint, axis: int) -> Form:
        """Rotation of a joint, positive as a column leaning along `axis`."""
        if joint.level and (joint, axis) not in self._tilts:
            self._tilts[joint, axis] = self.parts.dof()
        return self._tilts.get((joint, axis), Form())

    def bending(self, first: Form, second: Form, hinge: Law) -> None:
        """A member's bending in one plane, from the chord rotations of its ends.

        Its flexibility L/6EI [[2, -1], [-1, 2]] is exactly that of a spring at each end and one
        that both share, all of stiffness 6EI/L. So no hinge needs a stiff penalty spring.
        """
        shared = self.parts.dof()
        self.parts.spring(first - shared, hinge)
        self.parts.spring(second + shared, hinge)
        self.parts.linear(shared, hinge.stiffness)

    def column(self, column: Column) -> None:
        bottom, top = column.bottom, column.top
        x, y, _ = self.skeleton.place(top)
        for axis, hinge in enumerate(column.hinges):
            chord = self.drift(top.level, axis, x, y)
            self.bending(self.tilt(bottom, axis) - chord, self.tilt(top, axis) - chord, hinge)
        self.parts.linear(self.rise(top) - self.rise(bottom), column.axial_stiffness)
        twist = self.floors[top.level][2] - self.floors[bottom.level][2]
        self.parts.linear(twist, column.torsional_stiffness)

    def beam(self, beam: Beam) -> None:
        start, end, axis = beam.start, beam.end, beam.axis
        length = self.skeleton.place(end)[axis] - self.skeleton.place(start)[axis]
        chord = (self.rise(start) - self.rise(end)) / length
        self.bending(self.tilt(start, axis) - chord, self.tilt(end, axis) - chord, beam.hinge)


def wire(skeleton: Skeleton, collapse_drift: float) -> Wiring:
    builder = _Builder(skeleton)
    # Storey by storey, so that neighbours in the frame are neighbours in memory.
    members: list[tuple[Joint, Column | Beam]] = [(each.top, each) for each in skeleton.columns]
    members += [(each.start, each) for each in skeleton.beams]
    for _, member in sorted(members, key=lambda pair: pair[0]):
        if isinstance(member, Column):
            builder.column(member)
        else:
            builder.beam(member)

    gauge, floors = builder.parts.gauge, builder.floors[1:]
    drifts = [
        gauge(
            Signal.DISPLACEMENT,
            builder.drift(level, 0, *floor.centre),
            builder.drift(level, 1, *floor.centre),
            collapse_drift,
        )
        for level, floor in enumerate(skeleton.floors, 1)
    ]
    accelerations = [gauge(Signal.ACCELERATION, x, y) for x, y, _ in floors]
    roof = gauge(Signal.DISPLACEMENT, *floors[-1][:2])
    all_x, all_y = (Form(itertools.chain(*(f[axis].items() for f in floors))) for axis in (0, 1))
    base_shear = gauge(Signal.RESISTANCE, all_x, all_y)
    return Wiring(builder.parts.network(), drifts, accelerations, roof, base_shear)
