"""Against OpenSees 3.7.1: Hysteretic springs and ModElasticBeam3d, Newmark at 1.25 ms."""

import numpy as np
import pytest
from support import edited, model_of, noise_record

from quakerose import modes, sweep

DRIFTS = {
    ("RSN125", 1.5): {
        0: [0.010966, 0.013990, 0.017059, 0.006222],
        45: [0.007967, 0.010891, 0.013910, 0.005547],
    },
    ("RSN953", 1.0): {
        0: [0.020429, 0.025372, 0.030498, 0.012524],
        70: [0.028592, 0.032513, 0.032260, 0.008211],
    },
}


def test_periods_within_half_a_percent(frame):
    found = modes(frame)
    assert found["period_s"].values[:3] == pytest.approx([0.8618, 0.6753, 0.5773], rel=0.005)
    for index, name in enumerate(("x", "y", "torsion")):
        assert found[f"mass_share_{name}"].argmax("mode") == index
        assert found[f"mass_share_{name}"].sum() == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize(("name", "scale"), DRIFTS)
def test_every_storey_drift_within_two_percent(frame, name, scale):
    theirs = DRIFTS[name, scale]
    ours = sweep(frame, name, angles_deg=list(theirs), scale=scale)
    np.testing.assert_allclose(ours["drift"], list(theirs.values()), rtol=0.02)
    np.testing.assert_array_equal(ours["midr"], ours["drift"].max("storey"))
    assert ours["energy_error"].max() < 0.01


def test_a_half_turn_changes_nothing(frame):
    result = sweep(frame, noise_record(pga=8.0), angles_deg=[20, 200])
    np.testing.assert_allclose(result["drift"][0], result["drift"][1], rtol=1e-7)


def test_one_or_two_workers_give_the_same_numbers(frame):
    one, two = (sweep(frame, noise_record(), angles_deg=range(40), workers=n) for n in (1, 2))
    assert one.equals(two)


def test_an_elastic_frame_scales_and_comes_to_rest():
    elastic = model_of(edited("benchmark-frame", ('law = "peak-oriented"', 'law = "elastic"')))
    once, twice = (sweep(elastic, noise_record(), angles_deg=[30], scale=s) for s in (1, 2))
    for name in ("drift", "floor_acceleration_g", "base_shear_kn", "roof_displacement_m"):
        np.testing.assert_allclose(twice[name], 2 * once[name], rtol=1e-9)
    assert (once["residual_drift"] < 0.005 * once["drift"]).all()
    assert once["hysteretic_energy_kj"].item() < 1e-9


def test_base_shear_is_the_strength_of_a_sway_mechanism():
    """Four columns with plastic hinges at both ends carry 4 · 2 My / h."""
    portal = model_of("""
        geometry = {storey_heights_m = [3], bays_x_m = [5], bays_y_m = [5]}
        analysis = {gravity = false}
        floors = [{mass_t = 60}]
        beams = [{elastic_modulus_gpa = 30, inertia_m4 = 2e-3, law = "elastic"}]
        [[columns]]
        elastic_modulus_gpa = 30
        area_m2 = 0.09
        inertia_x_m4 = 6e-4
        inertia_y_m4 = 6e-4
        yield_moment_x_kn_m = 45
        yield_moment_y_kn_m = 45
        law = "bilinear"
        hardening = 0
        biaxial = "independent"
    """)
    record = noise_record(pga=8.0)
    along_x = type(record)(record.first_m_s2, 0 * record.first_m_s2, record.dt_s)
    result = sweep(portal, along_x, angles_deg=[0])
    assert result["base_shear_kn"].item() == pytest.approx(120, rel=1e-6)
    assert result["drift_y"].item() < 1e-12
