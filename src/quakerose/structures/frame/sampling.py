"""Strengths of concrete and steel, member by member (Vargas-Alzate et al. 2017, 3.5)."""

from __future__ import annotations

import functools
from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from quakerose.structures.frame.outline import Outline, Part
from quakerose.structures.frame.schema import named


@functools.lru_cache(64)
def _root(places: tuple[tuple[float, float], ...], reach: float) -> NDArray[np.float64]:
    """A square root of  ρ = max(0, 1 - k / r),  for members k grid steps apart (their Eq. 3).

    The equation is for a row of members. In plan it is applied along x and y and multiplied,
    which is still a valid correlation.
    """
    steps = np.abs(np.array(places)[:, None] - np.array(places))
    values, vectors = np.linalg.eigh(np.clip(1 - steps / reach, 0, None).prod(axis=2))
    # The symmetric root is unique, so samples do not depend on the machine's eigenvectors.
    return np.asarray(vectors * np.sqrt(values.clip(0)) @ vectors.T)


def deviates(outline: Outline, sample: int) -> NDArray[np.float64]:
    """Standard normal numbers, shaped (member, 2), for concrete and for steel.

    Under partial correlation the columns of a storey are one pour and its beams another, and
    steel is independent from member to member.
    """
    sampling, members = outline.file.sampling, outline.members
    random = np.random.default_rng([sampling.seed, sample])
    if sampling.correlation == "total":
        return np.tile(random.standard_normal(2), (len(members), 1))
    drawn = random.standard_normal((len(members), 2))
    if sampling.correlation == "partial":
        pours: dict[tuple[int, str], list[int]] = defaultdict(list)
        for index, part in enumerate(members):
            pours[part.joint.level, part.kind].append(index)
        for pour in pours.values():
            ends = (members[index].ends for index in pour)
            middles = tuple(((a.i + b.i) / 2, (a.j + b.j) / 2) for a, b in ends)
            drawn[pour, 0] = _root(middles, sampling.reach) @ drawn[pour, 0]
    return drawn


def strength_factors(outline: Outline, sample: int) -> dict[Part, tuple[float, float]]:
    """fc and fy over their means. They depend on the seed and the sample's number alone."""
    file, drawn = outline.file, deviates(outline, sample)
    factors, names = np.ones_like(drawn), np.array([part.rule.section for part in outline.members])
    for name, section in file.sections.items():
        made = names == name
        factors[made, 1] = named(file.steel, section.steel).factors(drawn[made, 1])
        if section.shape != "steel":
            factors[made, 0] = named(file.concrete, section.concrete).factors(drawn[made, 0])
    return {
        part: (fc, fy) for part, (fc, fy) in zip(outline.members, factors.tolist(), strict=True)
    }
