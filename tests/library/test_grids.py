"""Stored grids, against lives whose missions have closed forms."""

import numpy as np
import pytest
from scipy import stats

import xlrel
from xlrel._grids import WEAR, row_of
from xlrel._grids.surfaces import Mission, Surface, steady_trials, trial_missions

# ln(life) of many plausible models, as a location and a slope along the one axis.
LOCATIONS, SLOPES = np.random.default_rng(0).normal([[12], [-9]], [[0.3], [0.8]], (2, 20_000))


def bound(mission):
    """The 10% point of the models' lives, each under Miner's rule."""
    paces = mission.shares @ np.exp(-(mission.positions - 0.8) * SLOPES)
    return np.array([[np.quantile(LOCATIONS - np.log(paces), 0.1)]])


def test_a_mission_is_read_closely_and_on_the_safe_side():
    own = Mission(np.array([[0.3], [0.45], [0.7]]), np.array([0.3, 0.6, 0.1]))
    surface = Surface.at_nodes(bound, (21,), 0).with_a_plane_guide()
    surface = surface.made_safe(bound, [0], steady_trials(1, 4) + trial_missions(own, 24), True)
    random = np.random.default_rng(1)
    missions = [
        Mission(own.positions + random.uniform(-0.3, 0.3), random.dirichlet([2, 3, 1]))
        for _ in range(40)
    ]
    gaps = np.array([surface.read(each) - bound(each) for each in missions])
    assert -0.006 < gaps.min() < gaps.max() < 0.001


@pytest.mark.parametrize(
    ("life", "truth"),
    [
        (xlrel.Lognormal(1e5, 0.6), stats.lognorm(0.6, scale=1e5)),
        (xlrel.Weibull(1e5, 0.7), stats.weibull_min(0.7, scale=1e5)),
    ],
)
def test_a_row_never_understates_the_hazard(life, truth):
    times = truth.ppf(np.geomspace(1e-9, 0.9, 200))
    read = np.exp(np.interp(np.log(times), row_of(life), np.log(WEAR)))
    ratios = read / -truth.logsf(times)
    assert 1 - 1e-4 < ratios.min() <= ratios.max() < 1.012
