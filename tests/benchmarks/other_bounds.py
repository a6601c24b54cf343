"""How often the one-sided bounds of qualification, step stress, returns and pools are unsafe."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

import xlrel
from tests.benchmarks._timing import print_table
from tests.support import other_tests as simulated
from xlrel import Design, LifeData, Lognormal, Stress, Weibull, XlrelError
from xlrel._notes import doubts
from xlrel._review.design import exact_figures
from xlrel._review.rates import wear_out_rates
from xlrel._review.review import weigh_evidence
from xlrel_udfs import CellError

HEAT = Stress("C", "arrhenius", 40.0)


def random_rate(expected, assumed, confidence, random, ea=0.35):
    stresses = [Stress("C", "arrhenius", 40.0, assumed)]
    cells = simulated.random_failures(random, expected, ea)
    found = xlrel.fit_random_rate(
        *cells, stresses, levels={"C": simulated.OVENS}, confidence=confidence
    )
    return found.fit.upper < 100, bool(doubts(found.notes))


def step_lives(profiles, units, random):
    data, histories = simulated.stepped_lives(random, profiles, units)
    fit = xlrel.fit_step_stress(data, histories, [simulated.CURRENT], "weibull")
    return fit.ttf(0.01, 0.8).lower > Weibull(9000, 2.5).quantile(0.01), False


def step_paths(units, random, **truth):
    paths = simulated.stepped_paths(random, units, **truth)
    fit = xlrel.fit_degradation(paths, 10, "drift", stresses=[HEAT], confidence=0.8)
    return fit.ttf_x.lower > Lognormal(1e5, 0.4).quantile(0.01), bool(doubts(fit.notes))


def returns(life, monthly, random):
    data, further = simulated.field_returns(random, life, monthly)
    return xlrel.forecast_returns(data, [12], confidence=0.8)[0].upper < further, False


def prediction(life, monthly, random):
    data, _ = simulated.field_returns(random, life, monthly)
    return xlrel.compare_with_prediction(data, life, 0.8).ratio.upper < 1, False


def oven_test(random, end):
    """Three cells of 20 lasers, lognormal with a median of 1e6 h at 40 C and Ea 0.8 eV."""
    levels = np.repeat([100.0, 115.0, 130.0], 20)
    factors = np.array([xlrel.af_arrhenius(0.8, 40, level) for level in levels])
    lives = random.lognormal(np.log(1e6), 0.8, len(levels)) / factors
    return LifeData.right_censored(np.minimum(lives, end), lives < end, levels={"C": levels})


def wear_out(end, confidence, random):
    evidence = weigh_evidence(oven_test(random, end), (HEAT,), "lognormal", None, None, False, None)
    _, bound = wear_out_rates(evidence, {"C": 40.0}, [175_200], confidence)
    doubtful = any(check.failed for check in evidence.checks)
    return bound.hazard[0] < 1e9 * Lognormal(1e6, 0.8).hazard(175_200), doubtful


def review(design, random):
    found = xlrel.review_module(oven_test(random, 3000), design, [HEAT])
    truth = exact_figures(design, Lognormal(1e6, 0.8)).ttf_x
    return found.ttf_x.lower > truth, found.evidence == "doubtful"


BOTH = simulated.RISING, simulated.SLOW
CASES = {
    **{
        f"Random rate at {level:.0%}, Ea {law}, {count} failures expected": (
            partial(random_rate, count, assumed, level),
            2000,
        )
        for law, assumed in (("assumed", 0.35), ("fitted", None))
        for level in (0.6, 0.9)
        for count in (3, 20)
    },
    "Random rate, Ea assumed 0.7 but truly 0.35, 20 failures": (
        partial(random_rate, 20, 0.7, 0.9),
        2000,
    ),
    "Wear-out hazard at 60%, 35 of 60 failed": (partial(wear_out, 3000, 0.6), 600),
    "Wear-out hazard, 35 of 60 failed": (partial(wear_out, 3000, 0.9), 600),
    "Wear-out hazard, 10 of 60 failed": (partial(wear_out, 1000, 0.9), 600),
    "Step stress, 12 lives, one profile": (partial(step_lives, BOTH[:1], 12), 500),
    "Step stress, 40 lives, one profile": (partial(step_lives, BOTH[:1], 40), 500),
    "Step stress, 40 lives, two profiles": (partial(step_lives, BOTH, 40), 500),
    "Stepped paths, 12 units, straight": (partial(step_paths, 12), 200),
    "Stepped paths, 12 units, as the root of time": (partial(step_paths, 12, power=0.5), 200),
    "Stepped paths, 12 units, with wander": (partial(step_paths, 12, wander=0.5), 200),
    "Returns, 6 so far": (partial(returns, Weibull(400, 1.5), 200), 600),
    "Returns, 60 so far": (partial(returns, Weibull(400, 1.5), 2000), 600),
    "Returns, 60 so far, truly lognormal": (partial(returns, Lognormal(900, 1.8), 1500), 600),
    "Field over prediction, 6 returns": (partial(prediction, Weibull(400, 1.5), 200), 2000),
    "Review, 64 with 8 cold spares": (partial(review, Design(1, 64, "A", 1e5, spares=8)), 400),
    "Review, 2 x 16 with idle 0.3": (partial(review, Design(2, 16, "A", 1e5, idle=0.3)), 400),
}


def trial(case, seed):
    try:
        return case(np.random.default_rng(seed))
    except (XlrelError, CellError):
        return None


def print_shares(cases):
    rows = []
    with ProcessPoolExecutor() as workers:
        for label, (case, trials) in cases.items():
            found = list(workers.map(partial(trial, case), range(trials), chunksize=20))
            unsafe, warned = 100 * np.mean([own for own in found if own], axis=0)
            refused = 100 * found.count(None) / trials
            rows.append([label, f"{trials:,}", *(f"{n:.1f}" for n in (unsafe, warned, refused))])
    print_table(["Test", "Trials", "Unsafe, %", "Warned, %", "Refused, %"], rows)


def run():
    print_shares(CASES)
