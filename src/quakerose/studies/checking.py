"""Validate a file without running it."""

from __future__ import annotations

import math
from typing import Any

from quakerose.campaign.estimate import cpu_seconds_per_run
from quakerose.campaign.running import worker_count
from quakerose.engine.lanes import WIDTH
from quakerose.files import PathLike
from quakerose.structures.model import read_model

_ANGLES, _RECORD_S = 180, 40.0


def check(file: PathLike) -> dict[str, Any]:
    """Validate a model file, and estimate the time that it takes on this machine.

    A model alone asks for no runs, so `runs` and `estimated_s` are those of a default sweep
    under a record of 40 s.
    """
    model = read_model(file)
    rounds = math.ceil(math.ceil(_ANGLES / WIDTH) / worker_count(None))
    return {
        "kind": model.file.kind,
        "name": model.name,
        "first_period_s": float(model.frame.modes.periods[0]),
        "degrees_of_freedom": len(model.frame.network.mass),
        "springs": len(model.frame.network.springs),
        "time_step_s": model.frame.plan(False).step,
        "runs": _ANGLES,
        "estimated_s": rounds * WIDTH * cpu_seconds_per_run(model, _RECORD_S),
    }
