"""The drift model and its verdict, on tests simulated from a known truth (tests/support/lab.py)."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import xlrel
from tests.support.lab import LASER, LIMIT, REQUIRED, USE, WANTED, Lab
from tests.support.sampling import arrhenius

HEAT = xlrel.Stress("T", "arrhenius", USE)


def reviewed(lab, seed=0, **options):
    return lab.review(lab.paths(seed), **options)


def failed(review):
    return {check.name for check in review.checks if check.failed}


@pytest.mark.parametrize(
    "lab",
    [
        Lab(1),
        Lab(1, settling=0.01),
        Lab(1, offsets=0.003),
        Lab(1, noise=0.01),
        Lab(1, creep=0.015, controls=10),
        Lab(1, logged=0.3, lots=6, sigma_v=0.1),
        Lab(1, power=0.5),
        Lab(1, steps=True),
    ],
    ids=["plain", "settling", "offsets", "noise", "controls", "lots", "root", "steps"],
)
def test_the_planted_life_and_law_are_found(lab):
    fit = xlrel.fit_degradation(
        lab.paths(1), LIMIT, "drift", relative=True, stresses=[HEAT], confidence=0.99
    )
    assert fit.ttf_x.lower < lab.truth < fit.ttf_x.upper < 30 * fit.ttf_x.lower
    assert fit.parameters["ea(T)"].lower < lab.ea < fit.parameters["ea(T)"].upper
    assert fit.parameters["noise"].value == pytest.approx(lab.noise, rel=0.25)
    assert fit.parameters["settling"].value == pytest.approx(lab.settling, abs=0.004)


def test_exact_lines_give_the_tolerance_bound_of_their_lives():
    """The one-sided normal tolerance factor is a noncentral t (Meeker, Hahn and Escobar)."""
    logs, times = np.random.default_rng(0).normal(9, 0.5, 15), np.linspace(0, 4000, 9)
    paths = [
        xlrel.DegradationPath(str(n), times, times / np.exp(own)) for n, own in enumerate(logs)
    ]
    factor = stats.nct.ppf(0.9, 14, stats.norm.isf(0.01) * 15**0.5) / 15**0.5
    review = xlrel.review_module(paths, LASER, threshold=1, curve="line")
    assert review.ttf_x.lower == pytest.approx(
        np.exp(logs.mean() - factor * logs.std(ddof=1)), rel=0.02
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "faults", [{"settling": 0.01, "offsets": 0.003}, {"creep": 0.015, "controls": 5}], ids=str
)
def test_bad_lasers_fail_and_good_ones_pass(faults):
    bad, good = ([reviewed(Lab(life, **faults), seed) for seed in range(30)] for life in (0.5, 5))
    assert sum(own.verdict == "PASS" for own in bad) <= 1
    assert sum(own.ttf_x.lower > 0.5 * REQUIRED for own in bad) <= stats.binom.ppf(0.99, 30, 0.1)
    assert sum(own.verdict == "PASS" for own in good) >= 21


def test_the_order_and_the_names_of_units_do_not_matter():
    lab = Lab(3, settling=0.005, offsets=0.002, controls=3, logged=0.3)
    paths = lab.paths(0)
    order = np.random.default_rng(0).permutation(len(paths))
    shuffled = [replace(paths[old], unit=f"x{new}") for new, old in enumerate(order)]
    assert lab.review(shuffled).ttf_x.lower == pytest.approx(
        lab.review(paths).ttf_x.lower, rel=1e-6
    )


def test_the_bound_moves_smoothly_as_settling_grows():
    bounds = [reviewed(Lab(2, settling=size)).ttf_x.lower for size in np.arange(5) * 0.0005]
    assert np.abs(np.diff(np.log(bounds))).max() < np.log(1.15)


def test_logged_temperatures_form_cells_whose_law_is_checked():
    review = reviewed(Lab(0.5, second_ea=1.6, logged=0.3, each=40))
    assert [cell.units for cell in review.cells] == [40] * 3
    assert "stress law" in failed(review)


@pytest.mark.parametrize("knee", [{"knee": 0.6}, {"knee_age": 0.8}], ids=str)
def test_a_knee_fails_its_check(knee):
    assert "knee" in failed(reviewed(Lab(0.5, **knee)))


def test_the_stated_creep_of_the_tester_turns_the_verdict():
    lab = Lab(3)
    review = reviewed(lab)
    assert review.verdict == "PASS"
    assert f"a rise of its readings by {100 * review.tester_drift:.2g}%" in review.notes[0]
    # The same readings, with a tester that gains so much less.
    less, more = (reviewed(replace(lab, creep=-own * review.tester_drift)) for own in (0.6, 1.6))
    assert less.ttf_x.lower > REQUIRED > more.ttf_x.lower


def test_fewer_controls_leave_more_doubt():
    many, one = (reviewed(Lab(3, noise=0.005, controls=count)) for count in (30, 1))
    assert many.tester_drift is None
    assert one.ttf_x.lower / one.ttf_x.value < many.ttf_x.lower / many.ttf_x.value


def test_lasers_that_do_not_move_are_bounded_over_stated_ranges():
    lab = Lab(1e6)
    usual, narrow = reviewed(lab), reviewed(lab, ea_range=(0.7, 0.7), shape_range=(0.5, 0.5))
    assert (usual.verdict, usual.outcome) == ("PASS", "shown")
    assert "sigma from 0.2 to 1.5 and any Ea from 0.35 to 1.2 eV" in " ".join(usual.notes)
    assert usual.ttf_x.lower < narrow.ttf_x.lower < lab.truth


def test_deaths_compete_with_a_drift_in_lots_with_controls():
    lab = Lab(20, lots=4, sigma_v=0.1, controls=3)
    paths = lab.paths(0)
    for at in (3, 25, 31, 42, 47, 50, 55):
        kept = 3 + at % 6
        own = paths[at]
        paths[at] = replace(
            own, times=own.times[:kept], readings=own.readings[:kept], died_by=own.times[kept]
        )
    review = lab.review(paths)
    assert set(review.mechanisms) == {"drift", "death"}
    assert review.verdict == "FAIL"


@pytest.mark.parametrize(
    ("life", "outcome"), [(0.2, "shown to miss"), (1.05, "not shown"), (5, "shown")]
)
def test_the_outcome_tells_a_miss_from_too_little_evidence(life, outcome):
    review = reviewed(Lab(life), seed=2)
    assert review.outcome == outcome
    assert bool(review.advice) == (outcome == "not shown")


def test_the_advised_number_of_lasers_mostly_settles_it():
    def review(count, seed):
        scores = np.random.default_rng(seed).normal(size=count)
        scores = (scores - scores.mean()) / scores.std() if not seed else scores
        lives = 1.25 * REQUIRED * np.exp(0.5 * (scores + stats.norm.isf(0.01)))
        return xlrel.review_module(xlrel.LifeData(lives, lives), LASER, requirements=WANTED)

    first = review(10, 0)
    assert first.outcome == "not shown"
    passes = [review(10 + first.more_units, seed).verdict == "PASS" for seed in range(1, 61)]
    assert np.mean(passes) > 0.75
    # By normal theory, 71 lasers would pass three times in four.
    assert 10 + first.more_units < 3 * 71


def test_a_clean_test_is_bounded_by_its_worst_shape_and_ea():
    """Nelson's bound, from "Weibull analysis of reliability data with few or no failures"."""
    data = xlrel.LifeData([5000], [np.inf], 77, levels={"T": [100]})
    review = xlrel.review_module(
        data,
        LASER,
        [HEAT],
        requirements=WANTED,
        distribution="weibull",
        shape_range=(1, 3),
        ea_range=(0.5, 0.9),
    )
    share = 77 * np.log(0.99) / np.log(0.1)
    assert review.ttf_x.lower == pytest.approx(5000 * arrhenius(0.5, USE, 100) * share, rel=1e-6)
    assert review.outcome == "not shown"
    assert 5000 + review.more_hours == pytest.approx(5000 * REQUIRED / review.ttf_x.lower, rel=0.03)


def test_wieners_diffusion_may_stay_while_the_drift_follows_arrhenius():
    """Equation 5 of Wu and others: one diffusion for all cells. The life is inverse Gaussian."""
    random, times, drift, diffusion = (
        np.random.default_rng(0),
        np.linspace(0, 1000, 21),
        1e-4,
        0.005,
    )
    paths = []
    for unit, celsius in enumerate(np.repeat([70, 85, 100], 15)):
        steps = random.normal(50 * drift * arrhenius(0.6, USE, celsius), diffusion * 50**0.5, 20)
        paths.append(
            xlrel.DegradationPath(str(unit), times, np.append(0, steps.cumsum()), {"T": celsius})
        )
    fit = xlrel.fit_degradation(paths, 1, "wiener", stresses=[HEAT])
    truth = stats.invgauss.ppf(0.01, diffusion**2 / drift, scale=1 / diffusion**2)
    assert fit.ttf_x.lower < truth < fit.ttf_x.upper < 1.6 * truth
    assert fit.parameters["diffusion: ea(T)"].lower < 0 < fit.parameters["diffusion: ea(T)"].upper
    assert any("diffusion does not scale" in note for note in fit.notes)
