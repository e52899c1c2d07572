"""Lay up to WIDTH analyses side by side in the kernel's arrays."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from quakerose.engine import layout
from quakerose.engine.factoring import factor
from quakerose.engine.lanes import WIDTH, Indices, Rows, as_rows, rows
from quakerose.engine.laws.law import address_of
from quakerose.engine.network import Matrix, Network, Signal, matrix_of
from quakerose.engine.timestep import Plan

SETTLING_SHARE = 0.8  # of the free vibration, over which residual values are averaged


@dataclass(frozen=True, eq=False)
class Analysis:
    """One lane's work.

    `motion` is (samples, 3) in m/s² at the plan's step: two horizontals, the second 90°
    anticlockwise of the first, and up. The network's x axis is `angle` radians anticlockwise
    of the first.
    """

    plan: Plan
    motion: NDArray[np.float64]
    angle: float = 0.0
    scale: float = 1.0

    @property
    def steps(self) -> int:
        return len(self.motion) + self.plan.free_steps


def _indices(values: ArrayLike) -> Indices:
    return np.ascontiguousarray(values, dtype=np.uint32)


def _shared(matrix: Matrix) -> layout.Shared:
    return layout.Shared(_indices(matrix.indptr), _indices(matrix.indices), matrix.data)


def _same_layout(first: Network, second: Network) -> bool:
    return (
        list(map(type, first.laws)) == list(map(type, second.laws))
        and np.array_equal(first.mass > 0, second.mass > 0)
        and np.array_equal(first.axis, second.axis)
        and (first.deformations != second.deformations).nnz == 0
        and [(g.signal, g.x, g.y) for g in first.gauges]
        == [(g.signal, g.x, g.y) for g in second.gauges]
    )


def _solver(plan: Plan) -> Matrix:
    """(M / Δt² + C / 2Δt)⁻¹, inverted in full only where C couples degrees of freedom."""
    damping = plan.network.damping / (2 * plan.step)
    diagonal = plan.mass / plan.step**2 + damping.diagonal()
    coupled = np.diff(damping.indptr) > 1
    index = np.flatnonzero(coupled)
    block = damping[index][:, index].toarray()
    np.fill_diagonal(block, diagonal[index])
    places = (np.repeat(index, len(index)), np.tile(index, len(index)))
    inverse = sparse.csr_array((np.linalg.inv(block).ravel(), places), shape=damping.shape)
    return sparse.csr_array(inverse + sparse.diags_array(np.where(coupled, 0.0, 1 / diagonal)))


class Packing:
    """The plans of a batch, one per lane. They may differ in every property, not in layout."""

    def __init__(self, plans: Sequence[Plan]) -> None:
        self.plans = list(dict.fromkeys(plans))
        self.lane_plan = [self.plans.index(plan) for plan in plans]
        self.network = network = plans[0].network
        if not all(_same_layout(network, plan.network) for plan in self.plans[1:]):
            raise ValueError("the networks of one batch must be connected alike")
        self.dof_order = np.argsort(network.mass == 0, kind="stable")
        self.massive = self.dof_order[: np.count_nonzero(network.mass)]
        self.row_order = np.argsort([type(law).__name__ for law in network.laws], kind="stable")
        deformations = network.deformations[self.row_order][:, self.dof_order]
        self.factored = factor(deformations, len(self.massive))

    def _by_lane(self, values: Callable[[Plan], ArrayLike]) -> Rows:
        columns = np.array([values(plan) for plan in self.plans], dtype=np.float64)
        return as_rows(columns.T[:, self.lane_plan])

    def _per_lane(self, matrix_for: Callable[[Plan], Matrix]) -> layout.PerLane:
        order, size = self.dof_order, len(self.dof_order)
        parts = [matrix_for(plan)[order][:, order].tocoo() for plan in self.plans]
        keys = [part.row.astype(np.int64) * size + part.col for part in parts]
        pattern = np.unique(np.concatenate(keys))
        values = np.zeros((len(pattern), len(parts)))
        for column, part, key in zip(values.T, parts, keys, strict=True):
            column[np.searchsorted(pattern, key)] = part.data
        table, entries = np.unique(values, axis=0, return_inverse=True)
        starts = np.searchsorted(pattern, np.arange(size + 1) * size)
        return layout.PerLane(
            _indices(starts),
            _indices(pattern % size),
            _indices(entries.ravel()),
            as_rows(table[:, self.lane_plan]),
        )

    def springs(self) -> layout.Springs:
        by_row = list(zip(*(plan.network.laws for plan in self.plans), strict=True))
        ordered = [by_row[row] for row in self.row_order]
        table: list[tuple[float, ...]] = []
        found, parameters_at = {}, []
        for laws in ordered:
            if laws not in found:
                found[laws] = len(table)
                table.extend(zip(*(law.parameters() for law in laws), strict=True))
            parameters_at.append(found[laws])
        groups, first, state = [], 0, 0
        for law, members in itertools.groupby(type(laws[0]) for laws in ordered):
            count = len(list(members))
            groups.append((address_of(law), first, first + count, state))
            first, state = first + count, state + count * law.states
        sums = self.factored.sums.shape[0]
        return layout.Springs(
            np.array(groups, dtype=np.int64).reshape(-1, 4),
            _indices(parameters_at),
            as_rows(np.reshape(table, (-1, len(self.plans)))[:, self.lane_plan]),
            _shared(self.factored.sums),
            _shared(self.factored.deform),
            _shared(self.factored.collect),
            _shared(self.factored.gather),
            *(rows(count) for count in (first, first + sums, first, state)),
        )

    def masses(self) -> layout.Masses:
        massive, size = self.massive, self.factored.deform.shape[1]
        return layout.Masses(
            self._per_lane(lambda plan: plan.network.linear),
            self._per_lane(_solver),
            self._per_lane(lambda plan: plan.network.damping / plan.step),
            _indices(self.network.axis[massive]),
            self._by_lane(lambda plan: plan.network.mass[massive]),
            self._by_lane(lambda plan: plan.mass[massive] / plan.step**2),
            self._by_lane(lambda plan: [plan.step**-2]),
            rows(2 * size).reshape(2, size, WIDTH),
            *(rows(len(massive)) for _ in range(4)),
        )

    def gauges(self) -> layout.Gauges:
        gauges, mass = self.network.gauges, self.network.mass
        for gauge in gauges:
            if gauge.signal != Signal.DISPLACEMENT and not mass[[*gauge.x, *gauge.y]].all():
                raise ValueError("only displacement can be gauged where there is no mass")
        forms = matrix_of([form for gauge in gauges for form in (gauge.x, gauge.y)], len(mass))
        return layout.Gauges(
            _shared(forms[:, self.dof_order]),
            _indices([gauge.signal for gauge in gauges]),
            self._by_lane(lambda plan: [gauge.limit**2 for gauge in plan.network.gauges]),
            *(rows(count * len(gauges)) for count in (2, 3, 2)),
        )


def _ground(analyses: Sequence[Analysis]) -> layout.Ground:
    motions = {id(analysis.motion): analysis.motion for analysis in analyses}
    starts = dict(zip(motions, np.cumsum([0, *map(len, motions.values())]), strict=False))
    angle, scale = np.array([(analysis.angle, analysis.scale) for analysis in analyses]).T
    return layout.Ground(
        np.ascontiguousarray(np.concatenate(list(motions.values())), dtype=np.float64),
        np.array([starts[id(analysis.motion)] for analysis in analyses], dtype=np.int64),
        np.array([len(analysis.motion) for analysis in analyses], dtype=np.int64),
        as_rows(scale * np.array([np.cos(angle), np.sin(angle), np.ones(WIDTH)])),
        *(rows(4) for _ in range(3)),
    )


@functools.lru_cache(4)
def _at_rest(
    plans: tuple[Plan, ...],
) -> tuple[Packing, layout.Springs, layout.Masses, layout.Gauges]:
    """Kept, because most batches of a study have the same plans."""
    packing = Packing(plans)
    return packing, packing.springs(), packing.masses(), packing.gauges()


def _copy(part: Any) -> Any:
    """A copy of all lane storage in a part of a batch; indices are shared."""
    if isinstance(part, tuple):
        return type(part)(*map(_copy, part))
    lanes = part.ndim > 1 and part.dtype == np.float64
    return as_rows(part.reshape(-1, WIDTH)).reshape(part.shape) if lanes else part


def pack(analyses: Sequence[Analysis]) -> tuple[layout.Batch, Packing]:
    """Fill the lanes; those left over repeat the last analysis."""
    if not 0 < len(analyses) <= WIDTH:
        raise ValueError(f"a batch holds 1 to {WIDTH} analyses")
    lanes = [*analyses, *[analyses[-1]] * (WIDTH - len(analyses))]
    packing, *parts = _at_rest(tuple(analysis.plan for analysis in lanes))
    springs, masses, gauges = map(_copy, parts)
    totals = rows(layout.TOTALS)
    totals[layout.RUNNING] = 1.0
    totals[layout.LAST_STEP] = [analysis.steps for analysis in lanes]
    totals[layout.WINDOW] = [SETTLING_SHARE * analysis.plan.free_steps for analysis in lanes]
    ledger = layout.Ledger(totals, rows(len(packing.row_order)))
    return layout.Batch(springs, masses, _ground(lanes), gauges, ledger), packing
