"""A structure as the engine sees it:  M u'' + C u' + K u + Bᵀ s(B u) = -M r a_g(t)."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from quakerose.engine.laws import Law

Matrix: TypeAlias = sparse.csr_array


class Axis(IntEnum):
    """The component of ground motion that drives a degree of freedom."""

    X = 0
    Y = 1
    Z = 2
    NONE = 3


class Signal(IntEnum):
    """What a gauge reads at the degrees of freedom."""

    DISPLACEMENT = 0  # relative to the ground
    ACCELERATION = 1  # absolute
    RESISTANCE = 2  # K u + Bᵀ s, without damping


class Form(dict[int, float]):
    """A linear combination of degrees of freedom. The empty form is the ground."""

    def __add__(self, other: Form) -> Form:
        total = Form(self)
        for dof, weight in other.items():
            total[dof] = total.get(dof, 0.0) + weight
        return total

    def __mul__(self, factor: float) -> Form:
        return Form({dof: weight * factor for dof, weight in self.items()})

    def __truediv__(self, divisor: float) -> Form:
        return self * (1 / divisor)

    def __sub__(self, other: Form) -> Form:
        return self + other * -1.0


@dataclass(frozen=True)
class Gauge:
    """A horizontal vector whose peaks are kept. A resultant above `limit` is a collapse."""

    signal: Signal
    x: Form
    y: Form
    limit: float = np.inf


def matrix_of(forms: Sequence[Form], size: int) -> Matrix:
    """The forms as the rows of a sparse matrix."""
    starts = np.cumsum([0, *map(len, forms)])
    columns = np.array([dof for form in forms for dof in form], dtype=np.int64)
    weights = np.array([weight for form in forms for weight in form.values()], dtype=np.float64)
    matrix = sparse.csr_array((weights, columns, starts), shape=(len(forms), size))
    matrix.eliminate_zeros()
    return matrix


def stiffness_of(deformations: Matrix, stiffness: Sequence[float]) -> Matrix:
    """Bᵀ diag(k) B."""
    weighted = deformations.multiply(np.array(stiffness, dtype=np.float64)[:, None])
    return sparse.csr_array(deformations.T @ weighted)


@dataclass(frozen=True, eq=False)
class Network:
    """Masses joined by springs, in SI units. Row i of `deformations` follows `laws[i]`."""

    mass: NDArray[np.float64]
    axis: NDArray[np.int64]
    linear: Matrix
    damping: Matrix
    deformations: Matrix
    laws: tuple[Law, ...]
    gauges: tuple[Gauge, ...]

    @functools.cached_property
    def initial_stiffness(self) -> Matrix:
        slopes = [law.stiffness for law in self.laws]
        return self.linear + stiffness_of(self.deformations, slopes)


class Assembly:
    """Collects the parts of a network."""

    def __init__(self) -> None:
        self._mass: list[float] = []
        self._axis: list[Axis] = []
        self._linear: list[tuple[Form, float]] = []
        self._springs: list[tuple[Form, Law]] = []
        self._gauges: list[Gauge] = []

    def dof(self, mass: float = 0.0, axis: Axis = Axis.NONE) -> Form:
        """A new degree of freedom."""
        self._mass.append(mass)
        self._axis.append(axis)
        return Form({len(self._mass) - 1: 1.0})

    def linear(self, deformation: Form, stiffness: float) -> None:
        """A spring that goes into K: cheaper than an `Elastic` one, but not followed."""
        self._linear.append((deformation, stiffness))

    def spring(self, deformation: Form, law: Law) -> int:
        """A row of B; returns its index."""
        self._springs.append((deformation, law))
        return len(self._springs) - 1

    def gauge(self, signal: Signal, x: Form, y: Form, limit: float = np.inf) -> int:
        self._gauges.append(Gauge(signal, x, y, limit))
        return len(self._gauges) - 1

    def network(self) -> Network:
        """The network, as yet without damping."""
        size = len(self._mass)
        linear = matrix_of([form for form, _ in self._linear], size)
        return Network(
            mass=np.array(self._mass, dtype=np.float64),
            axis=np.array(self._axis, dtype=np.int64),
            linear=stiffness_of(linear, [stiffness for _, stiffness in self._linear]),
            damping=sparse.csr_array((size, size)),
            deformations=matrix_of([form for form, _ in self._springs], size),
            laws=tuple(law for _, law in self._springs),
            gauges=tuple(self._gauges),
        )
