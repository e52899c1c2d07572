"""Fill the script's template with a model's tables."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Callable
from typing import Any

import jinja2

from quakerose._version import __version__
from quakerose.engine.laws import Bilinear, Elastic, Law, PeakOriented
from quakerose.errors import bad_input
from quakerose.files import PathLike
from quakerose.records.record import Record
from quakerose.structures.model import Model, as_model


def _hysteretic(law: PeakOriented) -> tuple[object, ...]:
    yielding, slope = law.strength / law.stiffness, law.hardening * law.stiffness
    points = (law.strength, yielding, law.strength + slope, yielding + 1.0)
    return ("Hysteretic", *points, *(-value for value in points), 1.0, 1.0, 0.0, 0.0, 0.0)


_MATERIALS: dict[type[Law], Callable[[Any], tuple[object, ...]]] = {
    Elastic: lambda law: ("Elastic", law.stiffness),
    Bilinear: lambda law: ("Steel01", law.strength, law.stiffness, law.hardening),
    PeakOriented: _hysteretic,
}


def _literal(value: object) -> str:
    """Python source for a value. Users' text becomes a string literal, and nothing else."""
    if isinstance(value, tuple | list):
        return f"({', '.join(map(_literal, value))}{',' if len(value) == 1 else ''})"
    return repr(float(f"{value:.9g}")) if isinstance(value, float) else ascii(value)


def _motion(record: Record | None, angle_deg: float, scale: float) -> dict[str, object] | None:
    if record is None:
        return None
    if not (math.isfinite(angle_deg) and math.isfinite(scale)):
        raise bad_input("--angle or --scale", "it is not a finite number", "Give one")
    x, y = (" ".join(f"{value:.6e}" for value in row) for row in record.at_angle(angle_deg) * scale)
    name = f"{record.name} times {scale:g} at {angle_deg:g} degrees"
    return {"name": name, "dt": record.dt_s, "x": textwrap.fill(x, 99), "y": textwrap.fill(y, 99)}


def export_opensees(
    model: Model | PathLike,
    record: Record | None = None,
    *,
    angle_deg: float = 0.0,
    scale: float = 1.0,
) -> str:
    """A script that builds the model in openseespy, and needs nothing else.

    It prints the periods and, if a record is built in or given to it, the storey drifts.
    """
    model = as_model(model)
    skeleton = model.skeleton
    laws = [hinge for column in skeleton.columns for hinge in column.hinges]
    laws += [beam.hinge for beam in skeleton.beams]
    tags = {law: tag for tag, law in enumerate(dict.fromkeys(laws), 1)}
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."),
        undefined=jinja2.StrictUndefined,
        keep_trailing_newline=True,
        trim_blocks=True,
    )
    templates.filters["py"] = _literal
    return templates.get_template("frame.py.jinja").render(
        version=__version__,
        name=model.name,
        skeleton=skeleton,
        tags=tags,
        materials={tag: (law.stiffness, _MATERIALS[type(law)](law)) for law, tag in tags.items()},
        damping=model.file.damping,
        step=model.plan.step,
        motion=_motion(record, angle_deg, scale),
    )
