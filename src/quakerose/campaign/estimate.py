"""How long analyses will take on this machine."""

from __future__ import annotations

import dataclasses
import time

import numpy as np

from quakerose.engine.lanes import WIDTH
from quakerose.engine.loading import Analysis, pack
from quakerose.engine.solving import warm_up
from quakerose.engine.stepping import advance
from quakerose.structures.model import Model

_TRIAL_S = 0.1


def cpu_seconds_per_run(model: Model, duration_s: float) -> float:
    """From a short trial under noise, since some laws cost more at each reversal."""
    plan = model.frame.plan(False)
    noise = np.random.default_rng(0).normal(0.0, 2.0, (20_000, 3))
    endless = Analysis(dataclasses.replace(plan, fundamental_period=1e9), noise)
    warm_up(endless)
    batch, steps, started = pack([endless])[0], 0, time.thread_time()
    while (spent := time.thread_time() - started) < _TRIAL_S:
        advance(batch, steps, 2 * steps + 8)
        steps = 2 * steps + 8
    return spent / steps * (duration_s / plan.step + plan.free_steps) / WIDTH
