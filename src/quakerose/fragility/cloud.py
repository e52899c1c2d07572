"""Cloud analysis (Cornell et al. 2002): ln EDP = a + b ln IM + σ ε."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from quakerose.errors import bad_input

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Cloud:
    intercept: float
    slope: float
    sigma: float  # of the residuals, on n - 2 degrees of freedom

    def demand(self, intensity: Array) -> Array:
        """The median demand."""
        return np.exp(self.intercept + self.slope * np.log(intensity))

    def median(self, threshold: Array) -> Array:
        """The intensity at which half of all records pass the threshold."""
        return np.exp((np.log(threshold) - self.intercept) / self.slope)

    @property
    def beta(self) -> float:
        """The dispersion of that intensity."""
        return self.sigma / self.slope

    def probability(self, intensity: Array, threshold: Array) -> Array:
        """P(EDP > threshold | IM), shaped (threshold, intensity)."""
        return np.asarray(ndtr(np.log(self.demand(intensity) / threshold[:, None]) / self.sigma))


def fit_cloud(intensity: Array, demand: Array, source: str = "cloud") -> Cloud:
    """Ordinary least squares on the logarithms."""
    if not (np.all(intensity > 0) and np.all(demand > 0)):
        raise bad_input(source, "a value is not positive, so has no logarithm", "Leave it out")
    if len(intensity) < 3 or np.ptp(intensity) == 0:
        cause = f"{len(intensity)} points at {len(set(intensity))} intensities fix no line"
        raise bad_input(source, cause, "Give at least 3 points, at different intensities")
    x, y = np.log(intensity), np.log(demand)
    slope, intercept = np.polyfit(x, y, 1)
    if slope <= 0:
        cause = "demand does not rise with intensity, so the data determine no curve"
        raise bad_input(source, cause, "Add records over a wider range of intensity")
    residuals = y - intercept - slope * x
    return Cloud(float(intercept), float(slope), float(np.std(residuals, ddof=2)))
