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
from threadpoolctl import ThreadpoolController

from quakerose.engine.lanes import WIDTH
from quakerose.engine.loading import Analysis
from quakerose.engine.solving import solve, warm_up
from quakerose.errors import bad_input
from quakerose.records.record import Record
from quakerose.records.resampling import resample
from quakerose.structures.frame.demands import demands_of
from quakerose.structures.frame.frame import Frame
from quakerose.structures.model import Model

MOST_STEPS = 5_000_000
MOST_WORKERS = 1024
MOST_SCALE = 1000.0

Progress: TypeAlias = Callable[[float, int], None]  # share of the work, and runs, that are done
T = TypeVar("T")


_thread_pools = functools.cache(ThreadpoolController)


@dataclass(frozen=True)
class Run:
    record: Record
    angle_deg: float
    scale: float = 1.0
    sample: int | None = None  # of the materials; None for their means


def worker_count(workers: int | None) -> int:
    if workers is None:
        affinity = getattr(os, "sched_getaffinity", None)
        return len(affinity(0)) if affinity else os.cpu_count() or 1
    if not 1 <= workers <= MOST_WORKERS:
        raise bad_input("--workers", f"{workers} is out of range", f"Give 1 to {MOST_WORKERS}")
    return workers


def shakes_vertically(model: Model, record: Record) -> bool:
    return model.file.analysis.vertical and record.vertical_m_s2 is not None


def motion_of(record: Record, step: float, vertical: bool = False) -> NDArray[np.float64]:
    """The record as the engine takes it: (samples, 3) at the model's step."""
    upward = [record.vertical_m_s2] if vertical and record.vertical_m_s2 is not None else []
    rows = resample(np.array([*record.at_angle(0.0), *upward]), record.dt_s, step)
    return np.ascontiguousarray(np.pad(rows, ((0, 3 - len(rows)), (0, 0))).T)


def analysis_of(
    model: Model, frame: Frame, run: Run, motion: Callable[..., NDArray[np.float64]] = motion_of
) -> Analysis:
    plan = frame.plan(vertical := shakes_vertically(model, run.record))
    return Analysis(
        plan, motion(run.record, plan.step, vertical), np.radians(run.angle_deg), run.scale
    )


def check_run(angle_deg: float, scale: float) -> None:
    if not abs(angle_deg) <= 720:
        raise bad_input(
            "--angle", f"{angle_deg:g} is out of range", "Give degrees from -720 to 720"
        )
    if not 0 < scale <= MOST_SCALE:
        remedy = f"Give a factor above 0 and up to {MOST_SCALE:g}"
        raise bad_input("--scale", f"{scale:g} is out of range", remedy)


def check_length(model: Model, longest: Record) -> None:
    plan = model.frame.plan(shakes_vertically(model, longest))
    step = plan.step
    if (steps := longest.duration_s / step + plan.free_steps) > MOST_STEPS:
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
    model: Model,
    runs: Sequence[Run],
    workers: int | None = None,
    progress: Progress | None = None,
    by_member: bool = False,
) -> xr.Dataset:
    """Demands and statuses along the dimension `run`, in the order given.

    The attribute `solver_cpu_s` sums the workers' CPU time, without compilation.
    """
    count, stop = worker_count(workers), threading.Event()
    # Like lengths share a batch, since a batch lasts as long as its longest lane.
    order = sorted(range(len(runs)), key=lambda i: -runs[i].record.duration_s)
    check_length(model, runs[order[0]].record)
    batches = [[runs[i] for i in order[at : at + WIDTH]] for at in range(0, len(runs), WIDTH)]
    recent = functools.lru_cache(WIDTH * count)
    motion, sample = recent(motion_of), recent(model.sample)

    def work(batch: list[Run]) -> tuple[xr.Dataset, float]:
        started = time.thread_time()
        frames = [sample(run.sample) for run in batch]
        responses = solve(
            [analysis_of(model, *each, motion) for each in zip(frames, batch, strict=True)], stop
        )
        part = demands_of(list(zip(frames, responses, strict=True)), by_member)
        return part, time.thread_time() - started

    pool = ThreadPoolExecutor(count, thread_name_prefix="quakerose")
    limits = _thread_pools().limit(limits=1)  # BLAS would spin on the cores that the workers need
    try:
        # Even compiling is left to a worker, so that this thread can always hear Ctrl-C.
        _first_done(
            {pool.submit(warm_up, Analysis(model.frame.plan(False), np.zeros((1, 3))))}
        ).pop().result()
        futures = {pool.submit(work, batch): batch for batch in batches}
        _await(futures, progress or (lambda share, runs: None))
    finally:
        stop.set()
        limits.restore_original_limits()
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
