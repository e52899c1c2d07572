"""Concrete, steel and masonry: their tables in a model file, and their stress-strain curves."""

from __future__ import annotations

from typing import Annotated, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from quakerose.text.settings import Table
from quakerose.units import GIGA, MEGA

Array = NDArray[np.float64]
CONCRETE_DENSITY, STEEL_DENSITY = 2500.0, 7850.0  # kg/m³
PEAK_STRAIN, SPALLING_STRAIN = 0.002, 0.005  # of unconfined concrete
STEEL_HARDENING, STEEL_ULTIMATE_STRAIN = 0.005, 0.06


class Uncertain(Table):
    """The strength given is the mean, and `cov` its coefficient of variation."""

    cov: Annotated[float, Field(ge=0, le=0.3)] = 0.0
    distribution: Literal["normal", "lognormal"] = "normal"

    def factors(self, deviates: Array) -> Array:
        """Strength over its mean, from standard normal deviates, which are cut at ±3."""
        cut = np.clip(deviates, -3, 3)
        if self.distribution == "normal":
            return 1 + self.cov * cut
        sigma = float(np.sqrt(np.log1p(self.cov**2)))
        return np.exp(sigma * cut - sigma**2 / 2)


class Concrete(Uncertain):
    fc_mpa: Annotated[float, Field(ge=5, le=150)]
    elastic_modulus_gpa: Annotated[float, Field(ge=5, le=70)] | None = None

    def modulus(self, factor: float = 1.0) -> float:
        """4700 √fc in MPa (ACI 318) unless given; either way it goes as √fc."""
        mean = (self.elastic_modulus_gpa or 4.7 * self.fc_mpa**0.5) * GIGA
        return float(mean * factor**0.5)


class Steel(Uncertain):
    fy_mpa: Annotated[float, Field(ge=100, le=2000)]
    elastic_modulus_gpa: Annotated[float, Field(ge=100, le=300)] = 200.0
    modulus_follows_strength: bool = False  # the yield strain is then the same in all samples

    def modulus(self, factor: float = 1.0) -> float:
        return self.elastic_modulus_gpa * GIGA * (factor if self.modulus_follows_strength else 1)


Stress = Annotated[float, Field(gt=0, le=50)]


class Masonry(Table):
    fm_mpa: Stress  # vertical compressive strength
    diagonal_shear_mpa: Stress
    sliding_shear_mpa: Stress
    elastic_modulus_gpa: Annotated[float, Field(ge=0.05, le=40)]
    vertical_stress_mpa: Annotated[float, Field(ge=0, le=10)] = 0.0
    density_t_m3: Annotated[float, Field(ge=0, le=3)] = 1.0


def concrete_stress(strain: Array, strength: float, peak: float, modulus: float) -> Array:
    """Popovics' curve, as Mander et al. (1988) use it. Compression is positive; no tension."""
    secant = strength / peak
    exponent = max(modulus, 1.1 * secant) / (max(modulus, 1.1 * secant) - secant)
    ratio = np.maximum(strain, 0) / peak
    return strength * ratio * exponent / (exponent - 1 + ratio**exponent)


def steel_stress(strain: Array, strength: float, modulus: float) -> Array:
    plastic = np.clip(modulus * strain, -strength, strength)
    return (1 - STEEL_HARDENING) * plastic + STEEL_HARDENING * modulus * strain


def peak_strain(strength: float, modulus: float) -> float:
    """0.002, or more where a low modulus could not reach the strength by then."""
    return max(PEAK_STRAIN, 1.25 * strength / modulus)


def confined(strength: float, peak: float, pressure: float) -> tuple[float, float]:
    """Strength and strain at the peak under a lateral pressure (Mander et al. 1988)."""
    ratio = pressure / strength
    gain = 2.254 * (1 + 7.94 * ratio) ** 0.5 - 2 * ratio - 1.254
    return strength * gain, peak * (1 + 5 * (gain - 1))


def in_mpa(stress: float) -> float:
    return stress / MEGA
