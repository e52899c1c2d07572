"""What a hysteresis law is, and the loop that applies it to a group of springs."""

from __future__ import annotations

import functools
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar, TypeAlias

import numpy as np
from numba import types
from numpy.typing import NDArray

from quakerose.engine.compiling import entry_point, inline
from quakerose.engine.lanes import Indices, Lanes, Rows, index, load, skip, splat, store, successor

# (deformation, last deformation, last force, state, parameters) -> force
Rule: TypeAlias = Callable[[Lanes, Lanes, Lanes, Rows, Rows], Lanes]


class Law(ABC):
    """A spring's properties. Subclasses are frozen dataclasses, in any consistent units."""

    rule: ClassVar[Rule]
    states: ClassVar[int]  # rows of memory that the rule keeps; they start at zero
    stiffness: float  # the initial slope; no later slope may be steeper

    @abstractmethod
    def parameters(self) -> tuple[float, ...]:
        """The rows that the rule reads, in its order."""


@inline
def row_times(
    starts: Indices, columns: Indices, values: NDArray[np.float64], vector: Rows, row: int
) -> Lanes:
    """One row of a sparse matrix, the same in all lanes, times a vector of lanes."""
    total, at, end = splat(0.0), index(starts, row), index(starts, row + 1)
    while at < end:
        total = total + values[np.uint64(at)] * load(vector, index(columns, at))
        at = successor(at)
    return total


_INDICES, _VALUES = types.CPointer(types.uint32), types.CPointer(types.float64)
_SIGNATURE = types.void(*[types.intp] * 2, *[_INDICES] * 3, *[_VALUES] * 7)


def address_of(law: type[Law]) -> int:
    """The entry point that brings springs `first` to `stop` up to the displacements."""
    return _compiled(law.__name__, law.rule, law.states)


@functools.cache
def _compiled(name: str, rule: Rule, states: int) -> int:

    def update(
        first: int,
        stop: int,
        parameters_at: Indices,
        starts: Indices,
        columns: Indices,
        values: NDArray[np.float64],
        displacement: Rows,
        deformation: Rows,
        force: Rows,
        work: Rows,
        state: Rows,
        parameters: Rows,
    ) -> None:
        for row in range(first, stop):
            x = row_times(starts, columns, values, displacement, row)
            last, last_force = load(deformation, row), load(force, row)
            own_state = skip(state, (row - first) * states)
            new_force = rule(x, last, last_force, own_state, skip(parameters, parameters_at[row]))
            store(work, row, load(work, row) + 0.5 * (new_force + last_force) * (x - last))
            store(deformation, row, x)
            store(force, row, new_force)

    return entry_point(update, name, _SIGNATURE)
