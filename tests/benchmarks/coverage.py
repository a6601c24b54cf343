"""How often nominal 95% bounds hold the truth, and how often checks reject a true model.

Everything is seeded, so the figures do not depend on the machine.
"""

import math

import numpy as np

import xlrel
from tests.benchmarks._timing import print_table
from tests.support import sampling
from tests.support.sampling import arrhenius, lot_data, stopped_at

HEAT = [xlrel.Stress("T", "arrhenius", 55)]


def coverage(trials, fit, truths):
    """Return the share of fits whose bounds hold each true value, and the number of refusals."""
    random, held = np.random.default_rng(0), []
    for _ in range(trials):
        try:
            found = fit(random)
        except xlrel.XlrelError:
            continue
        held.append(
            [found[name].lower < truth < found[name].upper for name, truth in truths.items()]
        )
    shares = (f"{name} {share:.1%}" for name, share in zip(truths, np.mean(held, 0), strict=True))
    return [trials, trials - len(held), ", ".join(shares)]


def half_censored(failures):
    def fit(random):
        times = np.sort(random.weibull(2, 2 * failures))
        failed = np.arange(len(times)) < failures
        data = xlrel.LifeData.right_censored(np.minimum(times, times[failures - 1]), failed)
        found = xlrel.fit_life(data, "weibull")
        return {**found.parameters(), "ttf_x": found.ttf(0.01)}

    return fit


def accelerated_data(random, size, end=5000):
    celsius = np.repeat([85.0, 105, 125], size)
    times = 1e5 * arrhenius(0.7, celsius, 55) * random.lognormal(0, 0.6, len(celsius))
    return stopped_at(end, times, levels={"T": celsius})


def accelerated(random):
    found = xlrel.fit_life(accelerated_data(random, 20), "lognormal", HEAT)
    return {**found.parameters(), "ttf_x": found.ttf(0.01)}


def lots(count):
    def fit(random):
        found = xlrel.fit_life(lot_data(random, count, 10))
        return {**found.parameters(), "module mttf": found.module_mttf(4, 1, "B")}

    return fit


def bounds():
    weibull = {"eta": 1, "beta": 2, "ttf_x": math.sqrt(-math.log(0.99))}
    rows = [
        [
            f"Weibull, {count} failures, half censored",
            *coverage(4000, half_censored(count), weibull),
        ]
        for count in (5, 10, 30, 100)
    ]
    truths = {"ea(T)": 0.7, "sigma": 0.6, "ttf_x": 1e5 * math.exp(0.6 * -2.326348)}
    rows.append(["Arrhenius-lognormal, about 34 failures", *coverage(4000, accelerated, truths)])
    truths = {"sigma_s": 0.2, "sigma_v": 0.45, "module mttf": 4000 * math.exp(0.2425 / 2)}
    rows += [[f"{count} lots of 10", *coverage(200, lots(count), truths)] for count in (3, 8, 30)]
    print_table(["Test", "Trials", "Refused", "Coverage"], rows)


def checks():
    random = np.random.default_rng(0)
    tests = [accelerated_data(random, 50, end=12_000) for _ in range(500)]
    rows = [
        [
            check.__name__,
            f"{np.mean([check(t, 'lognormal', HEAT).p_value < 0.05 for t in tests]):.1%}",
        ]
        for check in (xlrel.check_distribution, xlrel.check_equal_shape, xlrel.check_stress_law)
    ]
    print_table(["Check at 5%, 500 tests of 150 units", "Rejects the true model"], rows)


def mechanisms():
    found = sampling.fit_three_mechanisms(np.random.default_rng(0)).parameters()
    rows = [
        [label, float(truth), found[label].value, found[label].lower, found[label].upper]
        for label, truth in sampling.THREE_MECHANISMS.items()
    ]
    print_table(["440 units, no cause known", "Planted", "Estimate", "Lower", "Upper"], rows)


def run():
    for part in (bounds, checks, mechanisms):
        part()
        print()
