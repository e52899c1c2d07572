"""Run many analyses of one model on threads."""

from __future__ import annotations

import functools
import os
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import TypeAlias, TypeVar

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from quakerose.engine.lanes import WIDTH
from quakerose.engine.packing import Analysis
from quakerose.engine.solving import solve, warm_up
from quakerose.errors import bad_input
from quakerose.records.record import Record
from quakerose.records.resampling import resample
from quakerose.structures.model import Model

MOST_STEPS = 5_000_000
MOST_WORKERS = 1024

Progress: TypeAlias = Callable[[float, int], None]  # share of the work, and runs, that are done
T = TypeVar("T")


@dataclass(frozen=True)
class Run:
    record: Record
    angle_deg: float
    scale: float = 1.0


def worker_count(workers: int | None) -> int:
    if workers is None:
        affinity = getattr(os, "sched_getaffinity", None)
        return len(affinity(0)) if affinity else os.cpu_count() or 1
    if not 1 <= workers <= MOST_WORKERS:
        raise bad_input("--workers", f"{workers} is out of range", f"Give 1 to {MOST_WORKERS}")
    return workers


def motion_of(record: Record, step: float) -> NDArray[np.float64]:
    """The record as the engine takes it: (samples, 3) at the model's step."""
    horizontal = resample(record.at_angle(0.0), record.dt_s, step)
    return np.column_stack([*horizontal, np.zeros(horizontal.shape[1])])


def _check_length(model: Model, longest: Record) -> None:
    step = model.plan.step
    if (steps := longest.duration_s / step + model.plan.free_steps) > MOST_STEPS:
        cause = (
            f"{longest.duration_s:g} s of {longest.name} take {steps:,.0f} steps of {step:.2g} s, "
            f"and the limit is {MOST_STEPS:,}"
        )
        raise bad_input(model.source, cause, "Trim the record, or soften any near-rigid member")


def _first_done(futures: set[Future[T]]) -> set[Future[T]]:
    # Short waits, because an endless one cannot be interrupted on Windows.
    while not (done := wait(futures, timeout=0.2, return_when=FIRST_COMPLETED).done):
        pass
    return done


def run_all(
    model: Model, runs: Sequence[Run], workers: int | None = None, progress: Progress | None = None
) -> xr.Dataset:
    """Demands and statuses along the dimension `run`, in the order given.

    The attribute `solver_cpu_s` sums the workers' CPU time, without compilation.
    """
    count, plan, stop = worker_count(workers), model.plan, threading.Event()
    # Like lengths share a batch, since a batch lasts as long as its longest lane.
    order = sorted(range(len(runs)), key=lambda i: -runs[i].record.duration_s)
    _check_length(model, runs[order[0]].record)
    batches = [[runs[i] for i in order[at : at + WIDTH]] for at in range(0, len(runs), WIDTH)]
    motion = functools.lru_cache(WIDTH * count)(lambda record: motion_of(record, plan.step))

    def work(batch: list[Run]) -> tuple[xr.Dataset, float]:
        started = time.thread_time()
        responses = solve(
            [Analysis(plan, motion(r.record), np.radians(r.angle_deg), r.scale) for r in batch],
            stop,
        )
        part = model.demands(responses).assign(
            status=("run", [str(response.status) for response in responses]),
            energy_error=("run", [each.energy_error for each in responses], {"units": "1"}),
        )
        return part, time.thread_time() - started

    pool = ThreadPoolExecutor(count, thread_name_prefix="quakerose")
    try:
        # Even compiling is left to a worker, so that this thread can always hear Ctrl-C.
        _first_done({pool.submit(warm_up, Analysis(plan, np.zeros((1, 3))))}).pop().result()
        futures = {pool.submit(work, batch): batch for batch in batches}
        _await(futures, progress or (lambda share, runs: None))
    finally:
        stop.set()
        pool.shutdown(wait=False, cancel_futures=True)
    parts, seconds = zip(*(future.result() for future in futures), strict=True)
    joined: xr.Dataset = xr.concat(parts, "run")
    return joined.isel(run=np.argsort(order)).assign_attrs(solver_cpu_s=float(sum(seconds)))


def _await(futures: dict[Future[T], list[Run]], progress: Progress) -> None:
    cost = {future: batch[0].record.duration_s for future, batch in futures.items()}
    pending, total, spent, finished = set(futures), sum(cost.values()), 0.0, 0
    progress(0.0, 0)
    while pending:
        for future in _first_done(pending):
            future.result()
            pending.remove(future)
            spent, finished = spent + cost[future], finished + len(futures[future])
        progress(spent / total if pending else 1.0, finished)
