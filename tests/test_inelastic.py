import numpy as np
import pytest
from support import G, noise_record

from quakerose import InputError, InputWarning, Record, inelastic_spectra, spectra


def test_a_sudden_steady_push_meets_its_closed_form():
    """Undamped and elastic-plastic, μ = 1 / (2 - 2 p / Fy) (Biggs 1964, by equal energies)."""
    push = np.concatenate([[0], np.full(3000, 0.3 * G), np.linspace(0.3 * G, 0, 3000)])
    options = {"angles_deg": [0], "damping": 0, "interpolation": "linear"}
    record = Record(push, 0 * push, 0.001)
    found = inelastic_spectra(record, [0.5], yield_g=[0.4, 0.36], **options)
    assert found["ductility"].values.ravel() == pytest.approx([2, 3], rel=2e-3)
    assert found["sa_g"].values.ravel() == pytest.approx([0.4, 0.36], rel=2e-3)
    found = inelastic_spectra(record, [0.5], ductility=[2, 3], **options)
    assert found["yield_g"].values.ravel() == pytest.approx([0.4, 0.36], rel=2e-3)


@pytest.mark.parametrize("law", ["bilinear", "peak-oriented"])
def test_an_oscillator_that_just_yields_is_the_elastic_one(law):
    record, periods, angles = noise_record(), [0.05, 0.3, 2.0], [0, 50]
    elastic = spectra(record, periods, angles_deg=angles)["sd_m"]
    for held in ("strength_ratio", "ductility"):
        found = inelastic_spectra(record, periods, angles_deg=angles, law=law, **{held: 1})
        np.testing.assert_allclose(found["sd_m"][..., 0], elastic, rtol=5e-3)


def test_no_greater_strength_reaches_the_ductility():
    record, options = noise_record(2), {"angles_deg": [20], "hardening": 0.05}
    found = inelastic_spectra(record, [0.4], ductility=3, **options)
    assert found["ductility"].item() == pytest.approx(3, rel=2e-3)
    ratios = np.linspace(1, 0.99 * found["strength_ratio"].item(), 48)
    assert inelastic_spectra(record, [0.4], strength_ratio=ratios, **options)["ductility"].max() < 3


def test_a_direction_without_motion_is_left_empty():
    first = noise_record().first_m_s2
    with pytest.warns(InputWarning, match="1 inelastic ordinates"):
        found = inelastic_spectra(Record(first, 0 * first, 0.01), [1], ductility=2)
    assert found["sd_m"].isnull().values.ravel().tolist() == [False, True]


@pytest.mark.parametrize(
    "options",
    [{}, {"ductility": 2, "yield_g": 1}, {"ductility": 0.5}, {"ductility": 2, "law": "takeda"}],
)
def test_unclear_requests_are_refused(options):
    with pytest.raises(InputError):
        inelastic_spectra(noise_record(), [1], **options)
