import numpy as np
import pandas as pd
import pytest
from scipy import signal
from support import G, noise_record, shaking

from quakerose import InputError, Record, describe_record, read_record, spectra
from quakerose.intensity.spectra import arithmetic_average_sa


def test_measures_of_a_sine_meet_their_closed_forms(tmp_path):
    times = np.arange(10_001) * 0.001
    for unit, factor in (("g", 1 / G), ("cm/s2", 100)):
        np.savetxt(tmp_path / "sine", 2 * np.sin(2 * np.pi * times) * factor)
        found = describe_record(tmp_path / "sine", units=unit, dt_s=0.001).isel(component=0)
        exact = {
            "pga_g": 2 / G,
            "pgv_m_s": 2 / np.pi,
            "arias_m_s": np.pi / (2 * G) * 20,
            "cav_m_s": 40 / np.pi,
        }
        assert {name: found[name].item() for name in exact} == pytest.approx(exact, rel=1e-4)
        assert found["ds5_95_s"].item() == pytest.approx(9, rel=2e-3)


@pytest.mark.parametrize("period", [0.2, 1.0, 10.0])
def test_spectra_match_scipy_at_every_angle(period):
    """The record is shorter than the longest period, so the free vibration holds the peak."""
    record, omega = Record(*shaking(2, dt=0.002), 0.002), 2 * np.pi / period
    ground = np.pad(record.at_angle(), ((0, 0), (0, 5000)))
    system, times = ([omega**2], [1, 0.1 * omega, omega**2]), np.arange(ground.shape[1]) * 0.002
    x, y = (signal.lsim(system, row, times)[1] for row in ground)
    angles = np.radians(np.arange(180))[:, None]
    exact = np.abs(np.cos(angles) * x + np.sin(angles) * y).max(axis=1) / G
    np.testing.assert_allclose(spectra(record, [period])["sa_g"][0], exact, rtol=2e-3)


def test_short_periods_of_a_coarse_record_are_not_weakened():
    """At resonance Sa is 1/2ζ times the amplitude; straight lines would give 41 % less."""
    times = np.arange(1000) * 0.02
    tone = np.sin(2 * np.pi * 20 * times) * signal.windows.tukey(1000, 0.3)
    found = spectra(Record(tone * G, 0 * tone, 0.02), [0.05])
    assert found["rotd100_g"].item() == pytest.approx(10, rel=5e-3)
    assert found["rotd50_g"].item() == pytest.approx(10 / np.sqrt(2), rel=5e-3)


def test_rotd50_matches_peers_flatfile(data):
    """PEER's NGA-West2 flatfile: median miss under 0.3 %, on every eighth pair."""
    flatfile = pd.read_csv(data / "reference/nga_west2/flatfile_rotd50_5pct.csv")
    periods, misses = [0.5, 1.0, 3.0], []
    for _, row in flatfile.iloc[::8].iterrows():
        files = sorted((data / "records/nga_west2").glob(f"RSN{row.record_sequence_number}_*"))
        theirs = row[[f"t{period:.3f}s" for period in periods]].to_numpy(float)
        misses.append(spectra(read_record(files), periods)["rotd50_g"].values / theirs - 1)
    assert np.median(np.abs(misses)) < 0.003


def test_average_sa_is_the_arithmetic_mean_of_geometric_means():
    record = noise_record()
    sa = spectra(record, np.linspace(0.07, 1.26, 300))["sa_g"]
    dense = np.sqrt(sa.sel(angle_deg=0) * sa.sel(angle_deg=90)).mean().item()
    assert arithmetic_average_sa(record, 0.7) / G == pytest.approx(dense, rel=0.02)


@pytest.mark.parametrize(("periods", "damping"), [([0.0], 0.05), ([], 0.05), ([1.0], 5)])
def test_impossible_oscillators_are_refused(periods, damping):
    with pytest.raises(InputError):
        spectra(noise_record(), periods, damping=damping)
