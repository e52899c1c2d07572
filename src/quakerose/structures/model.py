"""A structure, read from its file and ready for analysis."""

from __future__ import annotations

import functools
import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import xarray as xr

from quakerose.engine import timestep
from quakerose.engine.modes import Modes, mass_shares, natural_modes
from quakerose.engine.network import Axis, Network
from quakerose.engine.solving import Response
from quakerose.errors import bad_input, warn
from quakerose.files import PathLike
from quakerose.structures.frame.demands import demands_of
from quakerose.structures.frame.members import skeleton_of
from quakerose.structures.frame.schema import FrameFile
from quakerose.structures.frame.wiring import wire
from quakerose.text.settings import parse_settings, read_settings_text

PERIOD_RANGE_S = (0.002, 30.0)


class Model:
    """A structure from a model file. Get one from `read_model`; only `name` is public."""

    def __init__(self, text: str, source: str) -> None:
        self.text, self.source = text, source
        self.file = parse_settings(text, FrameFile, source)
        self.name = self.file.name or Path(source).stem
        self.skeleton = skeleton_of(self.file)
        self.wiring = wire(self.skeleton, self.file.analysis.collapse_drift)
        with np.errstate(all="ignore"):
            self.modes: Modes = natural_modes(self.wiring.network)
        low, high = PERIOD_RANGE_S
        if not (low <= self.modes.periods[0] <= high and np.isfinite(self.modes.periods).all()):
            cause = f"its first period of {self.modes.periods[0]:.3g} s is not that of a structure"
            raise bad_input(source, cause, "Check the units of masses, moduli and sections")

    def __repr__(self) -> str:
        return f"<Model {self.name!r}, first period {self.modes.periods[0]:.3f} s>"

    @functools.cached_property
    def network(self) -> Network:
        return self.file.damping.applied_to(self.wiring.network)

    @functools.cached_property
    def plan(self) -> timestep.Plan:
        plan = timestep.plan(self.network, self.file.analysis.time_step_s, self.modes)
        if plan.period_shift > timestep.PERIOD_TOLERANCE:
            warn(
                f"{self.source}: time_step_s needs added mass that lengthens a period by "
                f"{plan.period_shift:.1%}. Shorten it, or leave it out."
            )
        return plan

    @property
    def sway_periods(self) -> tuple[float, float]:
        """The periods of the modes that carry the most mass along x and along y."""
        network, periods = self.wiring.network, self.modes.periods
        x, y = (periods[mass_shares(network, self.modes, a).argmax()] for a in (Axis.X, Axis.Y))
        return float(x), float(y)

    @property
    def repeats_every_half_turn(self) -> bool:
        """Turning the motion by 180° negates it, and a network of odd laws then only mirrors."""
        return True

    @property
    def assumptions(self) -> list[str]:
        return [
            "Floors are rigid and the base is fixed. Members yield in hinges at their ends.",
            "There is no gravity load and no P-delta, and the vertical component is not applied.",
            "Columns have an independent hinge in each plane. Real columns yield on a coupled "
            "surface, so some of the variation with angle is an artefact of this model.",
            self.file.damping.in_words(),
            f"A storey drift of {self.file.analysis.collapse_drift:.1%} counts as collapse.",
            f"Central differences at a step of {self.plan.step * 1000:.2f} ms; the mass added to "
            f"joints lengthens the governing periods by at most {self.plan.period_shift:.2%}.",
        ]

    def demands(self, responses: Sequence[Response]) -> xr.Dataset:
        return demands_of(self.wiring, responses)


def read_model(file: PathLike) -> Model:
    """Read and check a model file."""
    return Model(read_settings_text(file), os.fspath(file))


def as_model(model: Model | PathLike) -> Model:
    return model if isinstance(model, Model) else read_model(model)


def modes(model: Model | PathLike) -> xr.Dataset:
    """Periods at the initial stiffness, longest first, with each mode's share of the mass.

    There are three for each floor. `mass_share_x` is the effective mass along x over the total.
    """
    model = as_model(model)
    network, count = model.wiring.network, 3 * len(model.skeleton.floors)
    shares = {
        f"mass_share_{axis.name.lower()}": mass_shares(network, model.modes, axis)
        for axis in (Axis.X, Axis.Y, Axis.Z)
    }
    shares["mass_share_torsion"] = mass_shares(network, model.modes, Axis.NONE)
    return xr.Dataset(
        {"period_s": ("mode", model.modes.periods[:count], {"units": "s"})}
        | {name: ("mode", share[:count], {"units": "1"}) for name, share in shares.items()},
        coords={"mode": np.arange(1, count + 1)},
        attrs={"model": model.name},
    )
