"""The frame's model file."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Annotated, Any, Literal, TypeVar

from pydantic import Field

from quakerose.structures.damping import Damping
from quakerose.text.settings import Finding, Table

MOST_STOREYS, MOST_BAYS, MOST_JOINTS = 60, 20, 2500

Length = Annotated[float, Field(ge=0.1, le=100)]
Bays = Annotated[list[Length], Field(min_length=1, max_length=MOST_BAYS)]
Positive = Annotated[float, Field(ge=1e-9, le=1e9)]


class Geometry(Table):
    storey_heights_m: Annotated[list[Length], Field(min_length=1, max_length=MOST_STOREYS)]
    bays_x_m: Bays
    bays_y_m: Bays

    def mistakes(self) -> Iterator[Finding]:
        joints = len(self.storey_heights_m) * (len(self.bays_x_m) + 1) * (len(self.bays_y_m) + 1)
        if joints > MOST_JOINTS:
            yield (), f"the frame has {joints:,} joints", f"Keep to {MOST_JOINTS:,}"


class Rule(Table):
    """Properties for all storeys, or those listed. A later rule overrides, key by key."""

    storeys: Annotated[list[Annotated[int, Field(ge=1)]], Field(min_length=1)] | None = None

    def needs(self) -> list[str]:
        """The keys that the rules for one place must give between them."""
        return []


class FloorRule(Rule):
    mass_t: Positive | None = None
    polar_mass_t_m2: Positive | None = None

    def needs(self) -> list[str]:
        return ["mass_t"]


class MemberRule(Rule):
    elastic_modulus_gpa: Annotated[float, Field(ge=0.01, le=2000)] | None = None
    law: Literal["elastic", "bilinear", "peak-oriented"] = "peak-oriented"
    hardening: Annotated[float, Field(ge=0, lt=1)] = 0.05


class ColumnRule(MemberRule):
    area_m2: Positive | None = None
    inertia_x_m4: Positive | None = None
    inertia_y_m4: Positive | None = None
    torsion_constant_m4: Annotated[float, Field(ge=0, le=1e9)] = 0.0
    yield_moment_x_kn_m: Positive | None = None
    yield_moment_y_kn_m: Positive | None = None
    biaxial: Literal["independent"] | None = None

    def needs(self) -> list[str]:
        hinges = ["yield_moment_x_kn_m", "yield_moment_y_kn_m", "biaxial"]
        elastic = ["elastic_modulus_gpa", "area_m2", "inertia_x_m4", "inertia_y_m4"]
        return elastic + (hinges if self.law != "elastic" else [])


class BeamRule(MemberRule):
    inertia_m4: Positive | None = None
    yield_moment_kn_m: Positive | None = None

    def needs(self) -> list[str]:
        hinges = ["yield_moment_kn_m"] if self.law != "elastic" else []
        return ["elastic_modulus_gpa", "inertia_m4", *hinges]


R = TypeVar("R", bound=Rule)


def merged(rules: Sequence[R], storey: int) -> R:
    """What the rules say, between them, of one storey."""
    given: dict[str, Any] = {}
    for rule in rules:
        if rule.storeys is None or storey in rule.storeys:
            given |= {key: getattr(rule, key) for key in rule.model_fields_set}
    return type(rules[0]).model_construct(**given)


class Analysis(Table):
    collapse_drift: Annotated[float, Field(gt=0, le=0.5)] = 0.10
    time_step_s: Annotated[float, Field(ge=1e-5, le=0.01)] | None = None


class FrameFile(Table):
    kind: Literal["frame"] = "frame"
    name: str = ""
    geometry: Geometry
    floors: Annotated[list[FloorRule], Field(min_length=1)]
    columns: Annotated[list[ColumnRule], Field(min_length=1)]
    beams: Annotated[list[BeamRule], Field(min_length=1)]
    damping: Damping = Damping()
    analysis: Analysis = Analysis()

    def mistakes(self) -> Iterator[Finding]:
        count = len(self.geometry.storey_heights_m)
        for table in ("floors", "columns", "beams"):
            rules: list[Rule] = getattr(self, table)
            for index, rule in enumerate(rules):
                if rule.storeys and max(rule.storeys) > count:
                    cause = f"there is no storey {max(rule.storeys)}"
                    yield (table, index, "storeys"), cause, f"Use 1 to {count}"
            lacking: dict[str, list[int]] = {}
            for storey in range(1, count + 1):
                given = merged(rules, storey)
                for key in given.needs():
                    if getattr(given, key) is None:
                        lacking.setdefault(key, []).append(storey)
            for key, storeys in lacking.items():
                cause = f"{key} is missing for storey {', '.join(map(str, storeys))}"
                yield (table,), cause, f"Add it to a [[{table}]] table that covers them"
