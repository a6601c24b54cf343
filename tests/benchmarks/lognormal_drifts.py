"""How often the 97.5% lower bound on the 1% life lies above the truth, by the kind of drift.

Twenty straight paths are read nine times with noise, until the median path has gone a fifth of the
way to the threshold. Everything is seeded.
"""

import math

import numpy as np
from scipy import special

import xlrel
from tests.benchmarks._timing import print_table
from xlrel._degradation.ageing import Ageing
from xlrel._degradation.criterion import Criterion
from xlrel._degradation.models.mixed.model import MixedModel
from xlrel._degradation.models.mixed.second_reading import lognormal_reading
from xlrel._degradation.models.processes import ProcessModel

TRIALS, UNITS, THRESHOLD, DRIFT, NOISE = 500, 20, 20, 1e-3, 0.1
TIMES = np.linspace(0, 4000, 9)
FASTEST_SCORE = special.ndtri(0.99)
DRIFTS = {
    "Lognormal, shape 0.5": lambda score: np.exp(0.5 * score),
    "Normal, sd 10% of the mean": lambda score: 1 + 0.1 * score,
    "Normal, 20%": lambda score: 1 + 0.2 * score,
    "Normal, 30%": lambda score: 1 + 0.3 * score,
}


def outcome(random, drift_at):
    """Return whether each bound is unsafe and whether the warning shows, and what mixed says."""
    truth = THRESHOLD / (DRIFT * drift_at(FASTEST_SCORE))
    drifts = DRIFT * drift_at(random.normal(size=(UNITS, 1)))
    readings = drifts * TIMES + random.normal(0, NOISE, (UNITS, len(TIMES)))
    paths = [xlrel.DegradationPath(str(i), TIMES, own) for i, own in enumerate(readings)]
    # The steps of fit_degradation, without the bounds that are not counted here.
    test = Ageing(paths, Criterion.of(THRESHOLD, relative=False))
    units = test.units
    normal = ProcessModel(units, "random-drift", 1.0, (), THRESHOLD).quantiles([0.01], 0.95)[0]
    beside, _ = lognormal_reading(test, None, 0.01, 0.95, normal.value)
    mixed = beside or MixedModel(units, "line", (), THRESHOLD).ttf(0.01, 0.95)
    shown = min(normal.lower, (beside or normal).lower)
    unsafe = [bound > truth for bound in (normal.lower, mixed.lower, shown)]
    return [*unsafe, beside is not None, mixed.value / truth]


def with_error(happened):
    share = np.mean(happened)
    return f"{100 * share:.1f} ± {100 * math.sqrt(share * (1 - share) / len(happened)):.1f}"


def run():
    rows = []
    for name, drift_at in DRIFTS.items():
        random, outcomes = np.random.default_rng(0), []
        for _ in range(TRIALS):
            try:
                outcomes.append(outcome(random, drift_at))
            except xlrel.XlrelError:
                continue
        *events, ratios = np.array(outcomes).T
        rows.append([name, TRIALS - len(outcomes), *map(with_error, events), np.median(ratios)])
    unsafe = ["random-drift unsafe, %", "mixed unsafe, %", "Lower one shown unsafe, %"]
    print_table([f"Drifts, {TRIALS} tests", "Refused", *unsafe, "Warned, %", "mixed / truth"], rows)
