import numpy as np
import pytest
import statsmodels.api as sm

from quakerose import InputError
from quakerose.fragility.cloud import fit_cloud

RANDOM = np.random.default_rng(1)
INTENSITY = RANDOM.uniform(0.1, 1.2, 60)
DEMAND = 0.03 * INTENSITY**1.1 * np.exp(RANDOM.normal(0, 0.3, 60))


def test_the_cloud_matches_statsmodels():
    theirs = sm.OLS(np.log(DEMAND), sm.add_constant(np.log(INTENSITY))).fit()
    ours = fit_cloud(INTENSITY, DEMAND)
    assert [ours.intercept, ours.slope, ours.sigma**2] == pytest.approx(
        [*theirs.params, theirs.scale], rel=1e-10
    )


def test_median_and_beta_describe_the_curve():
    cloud, threshold = fit_cloud(INTENSITY, DEMAND), np.array([0.01])
    points = cloud.median(threshold) * np.exp([0, cloud.beta])
    assert cloud.probability(points, threshold)[0] == pytest.approx([0.5, 0.841345])


def test_the_unit_of_intensity_only_scales_the_median():
    in_g, in_gal = fit_cloud(INTENSITY, DEMAND), fit_cloud(INTENSITY * 981, DEMAND)
    assert in_gal.median(0.01) == pytest.approx(981 * in_g.median(0.01))
    assert in_gal.beta == pytest.approx(in_g.beta)


@pytest.mark.parametrize(
    ("intensity", "demand"), [(INTENSITY, 1 / DEMAND), (INTENSITY[:2], DEMAND[:2])]
)
def test_data_that_fix_no_curve_are_refused(intensity, demand):
    with pytest.raises(InputError):
        fit_cloud(intensity, demand)
