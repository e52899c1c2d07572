"""A frame's floors, members and walls as a network of springs."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from quakerose.engine.laws import Elastic, Strut
from quakerose.engine.network import Assembly, Axis, Form, Signal
from quakerose.structures.frame.outline import Joint, Outline, Part
from quakerose.structures.frame.properties import Properties, Setting, resized
from quakerose.structures.frame.weights import Weights
from quakerose.units import G

OFF_DIAGONAL_SHARE = 0.25  # of a double strut (Burton and Deierlein 2014)


@dataclass
class Wired:
    """Where a member is in the network."""

    hinges: list[list[int]] = field(default_factory=list)  # by end, its row in each plane
    shears: list[int] = field(default_factory=list)
    rotation_probes: list[int] = field(default_factory=list)  # by end
    damage_probes: list[int] = field(default_factory=list)  # by end: rotation over its ultimate
    shear_probe: int | None = None


class Wiring:
    """Builds the network, and remembers which of its parts is what."""

    def __init__(
        self,
        outline: Outline,
        weights: Weights,
        members: Mapping[Part, tuple[Setting, Properties]],
        struts: Mapping[Part, Strut],
    ) -> None:
        self.outline, self.weights, self._parts = outline, weights, Assembly()
        self._analysis = outline.file.analysis
        self.owners: list[object] = []  # of each degree of freedom: a storey, joint or member
        self.floors = [(Form(), Form(), Form())] + [self._floor(level) for level in outline.storeys]
        self._rises: dict[Joint, Form] = {}
        self._tilts: dict[tuple[Joint, int], Form] = {}
        self._slips: dict[tuple[Joint, int], Form] = {}
        self.shortenings: dict[Part, Form] = {}
        self.members = {part: self._member(part, *given) for part, given in members.items()}
        self.struts = {wall: self._wall(wall, law) for wall, law in struts.items()}
        if self._analysis.gravity:
            for joint, mass in weights.on_joints.items():
                self._parts.load(self.rise(joint), -mass * G)
        self._add_gauges()
        self.network = self._parts.network()

    def _dof(self, owner: object, mass: float = 0.0, axis: Axis = Axis.NONE) -> Form:
        self.owners.append(owner)
        return self._parts.dof(mass, axis)

    def _floor(self, level: int) -> tuple[Form, Form, Form]:
        floor, spatial = self.weights.floors[level - 1], len(self.outline.axes) == 2
        return (
            self._dof(level, floor.mass, Axis.X),
            self._dof(level, floor.mass, Axis.Y) if spatial else Form(),
            self._dof(level, floor.polar_mass) if spatial and floor.polar_mass else Form(),
        )

    def sway(self, level: int, axis: int, x: float, y: float) -> Form:
        """Displacement along `axis` of the point (x, y) of a rigid floor."""
        if level == 0:
            return Form()
        centre = self.weights.floors[level - 1].centre
        arm = centre[1] - y if axis == 0 else x - centre[0]
        return self.floors[level][axis] + self.floors[level][2] * arm

    def _storey_sway(self, level: int, axis: int, x: float, y: float) -> Form:
        return self.sway(level, axis, x, y) - self.sway(level - 1, axis, x, y)

    def _drifts(self, level: int, x: float, y: float) -> tuple[Form, Form]:
        height = self.outline.levels[level] - self.outline.levels[level - 1]
        return self._storey_sway(level, 0, x, y) / height, self._storey_sway(
            level, 1, x, y
        ) / height

    def rise(self, joint: Joint) -> Form:
        if joint.level and joint not in self._rises:
            self._rises[joint] = self._dof(joint, self.weights.vertical[joint], Axis.Z)
        return self._rises.get(joint, Form())

    def _tilt(self, joint: Joint, axis: int) -> Form:
        """Rotation of a joint, positive as a column leaning along `axis`."""
        if joint.level and (joint, axis) not in self._tilts:
            self._tilts[joint, axis] = self._dof(joint)
        return self._tilts.get((joint, axis), Form())

    def _plane(
        self, part: Part, axis: int, setting: Setting, stiffness: float
    ) -> tuple[list[Form], Form]:
        """The rotation of each hinge in one plane, positive in sagging, and the shear slip.

        A member's flexibility L/6EI [[2, -1], [-1, 2]] is exactly that of a spring at each end
        and one that both share, all of stiffness 6EI/L. So no hinge needs a stiff penalty spring.
        """
        (start, end), (near, far) = part.ends, setting.zones
        if part.axis == 2:
            offset = self._storey_sway(end.level, axis, *self.outline.place(end)[:2])
            if self._analysis.p_delta and setting.load:
                self._parts.linear(offset, -setting.load / setting.length)
        else:
            offset = self.rise(start) - self.rise(end)
        slip = self._dof(part) if setting.rule.shear_hinges else Form()
        first, second = (
            self._tilt(start, axis),
            Form() if setting.cantilever else self._tilt(end, axis),
        )
        chord = (offset - slip - first * near - second * far) / setting.clear
        if setting.cantilever:
            return [first - chord], slip
        shared = self._dof(part)
        self._parts.linear(shared, stiffness)
        if part.axis != 2 and setting.load:
            # The shared spring stands for the sag, and this load on it gives end moments wL²/12.
            self._parts.load(shared, setting.load * setting.clear**2 / setting.length / 4)
            arms = [zone * (setting.clear + zone) / setting.length for zone in (near, far)]
            faces = self.rise(start) - first * arms[0] + self.rise(end) + second * arms[1]
            self._parts.load(faces, -setting.load / 2)
        return [first - chord - shared, chord - second - shared], slip

    def _axial(self, part: Part, properties: Properties) -> tuple[int, ...]:
        """A column's axial and torsional springs; returns the sensor of its axial force."""
        bottom, top = part.ends
        twist = self.floors[top.level][2] - self.floors[bottom.level][2]
        self._parts.linear(twist, properties.torsional_stiffness)
        self.shortenings[part] = shortening = self.rise(bottom) - self.rise(top)
        if any(properties.surfaces):
            return (self._parts.spring(shortening, Elastic(properties.axial_stiffness)),)
        self._parts.linear(shortening, properties.axial_stiffness)
        return ()

    def _member(self, part: Part, setting: Setting, properties: Properties) -> Wired:
        wired, spring = Wired(), self._parts.spring
        sensor = self._axial(part, properties) if part.axis == 2 else ()
        axes = self.outline.axes if part.axis == 2 else (part.axis,)
        planes = [
            self._plane(part, axis, setting, hinge.stiffness)
            for axis, hinge in zip(axes, properties.hinges, strict=True)
        ]
        for rotations in zip(*(ends for ends, _ in planes), strict=True):
            if properties.fan:
                row = spring(rotations, properties.fan, properties.surfaces[0], sensor)
                wired.hinges.append([row, row + 1])
            else:
                each = zip(rotations, properties.hinges, properties.surfaces, strict=True)
                wired.hinges.append([spring(*one, sensor) for one in each])
        sensors = tuple(wired.hinges[end][plane] for end in (0, -1) for plane in (0, -1))
        for axis, (_, slip), (law, governor) in zip(axes, planes, properties.shears, strict=False):
            wired.shears.append(spring(slip, law, governor, sensors))
            if part.axis == 2:
                self._slips[part.joint, axis] = slip
        self._add_probes(wired, setting, properties)
        return wired

    def _add_probes(self, wired: Wired, setting: Setting, properties: Properties) -> None:
        probe, bendings = self._parts.probe, properties.bendings
        for rows in wired.hinges:
            wired.rotation_probes.append(probe(Signal.DEFORMATION, *(Form({r: 1.0}) for r in rows)))
            if all(math.isfinite(each.ultimate) for each in bendings):
                ratios = (
                    Form({r: 1 / each.ultimate}) for r, each in zip(rows, bendings, strict=True)
                )
                wired.damage_probes.append(probe(Signal.DEFORMATION, *ratios))
        if math.isfinite(bendings[0].shear):
            shears = [
                Form(zip(rows, (1 / setting.clear, -1 / setting.clear), strict=False))
                for rows in zip(*wired.hinges, strict=True)
            ]
            shears = [Form({row: 1.0}) for row in wired.shears] or shears
            ratios = (shear / each.shear for shear, each in zip(shears, bendings, strict=True))
            wired.shear_probe = probe(Signal.FORCE, *ratios)

    def _wall(self, wall: Part, law: Strut) -> list[int]:
        """A strut on each diagonal, in terms of horizontal force and deformation."""
        sway = self._storey_sway(wall.joint.level, wall.axis, *self.outline.place(wall.joint)[:2])
        slope = self.outline.length(self.outline.columns[wall.joint]) / self.outline.length(wall)
        rows = []
        for sign, (top, other) in ((1.0, wall.ends), (-1.0, wall.ends[::-1])):
            diagonal = sway * sign + (self.rise(other.moved(2, -1)) - self.rise(top)) * slope
            share = OFF_DIAGONAL_SHARE * wall.rule.double_strut
            rows.append(self._parts.spring(diagonal, resized(law, 1 - share)))
            if share:  # this one bears on the column just below its shear spring
                off = diagonal - self._slips[top, wall.axis] * sign
                rows.append(self._parts.spring(off, resized(law, share)))
        return rows

    def _corners(self, level: int) -> list[list[float]]:
        feet = np.array(
            [self.outline.place(j)[:2] for j in self.outline.columns if j.level == level]
        )
        try:
            return list(feet[ConvexHull(feet).vertices].tolist())
        except QhullError:  # they stand in one line
            return list(feet[[0, -1]].tolist())

    def _add_gauges(self) -> None:
        gauge, floors, limit = self._parts.gauge, self.floors[1:], self._analysis.collapse_drift
        self.drifts = [
            gauge(Signal.DISPLACEMENT, *self._drifts(level, *floor.centre), limit)
            for level, floor in enumerate(self.weights.floors, 1)
        ]
        self.accelerations = [gauge(Signal.ACCELERATION, x, y) for x, y, _ in floors]
        self.roof = gauge(Signal.DISPLACEMENT, *floors[-1][:2])
        all_x, all_y = (
            Form(itertools.chain(*(f[axis].items() for f in floors))) for axis in (0, 1)
        )
        self.base_shear = gauge(Signal.RESISTANCE, all_x, all_y)
        self.corners = [
            [
                self._parts.probe(Signal.DISPLACEMENT, *self._drifts(level, x, y))
                for x, y in self._corners(level)
            ]
            for level in self.outline.storeys
        ]
