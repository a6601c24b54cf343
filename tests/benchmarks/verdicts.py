"""How often a review's 90% bounds are unsafe, and how often its checks doubt good and bad data.

Everything is seeded. Shares are in percent, of the tests that were not refused.
"""

import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

import xlrel
import xlrel_udfs
from tests.benchmarks._timing import print_table
from tests.support.reviews import Mode, Test, crossed_stresses, small_review

LOGNORMAL, WEIBULL = Mode("wear", "lognormal", 3000, 0.5), Mode("wear", "weibull", 3000, 0.4)
ONE, THREE = {125: 22}, {105: 15, 115: 15, 125: 15}
_AGEING_TRIALS = 300
OVENS = {85: 15, 105: 15, 125: 15}
LAYOUTS = (1, 1, "A"), (2, 12, "A"), (4, 100, "B"), (2, 12, "C")


def both(label, *arguments, **options):
    return {
        f"{label}, {mode.distribution}": Test((mode,), *arguments, **options)
        for mode in (LOGNORMAL, WEIBULL)
    }


ONE_LOT = {
    **both("22 units, to failure 3", ONE, ("failure", 3)),
    **both("22 units, to failure 10", ONE, ("failure", 10)),
    **both("22 units, 3 failures expected", ONE, ("expected", 3)),
    **both("22 units, 5 expected", ONE, ("expected", 5)),
    **both("22 units, 10 expected", ONE, ("expected", 10)),
    **both("45 units, Ea fitted, 10 expected", THREE, ("expected", 10), fit_ea=True),
    **both("45 units, Ea fitted, to failure 20", THREE, ("failure", 20), fit_ea=True),
    **both("Ageing, 20 units", {125: 20}, ("time", 1000), noise=0.01),
    **both("Ageing, 45 units, Ea fitted", OVENS, ("time", 3000), fit_ea=True, noise=0.01),
}
LOTS = {
    **both("One lot, sigma_v 0.3 typed", OVENS, ("time", 6000), sigma_v=0.3),
    **both("3 lots of 8, sigma_v 0.1", {125: 24}, ("failure", 24), lots=3, sigma_v=0.1),
    **both("3 lots of 8, sigma_v 0.6", {125: 24}, ("failure", 24), lots=3, sigma_v=0.6),
    **both("3 lots, 10 expected, sigma_v 0.3", {125: 24}, ("expected", 10), lots=3, sigma_v=0.3),
    **both("8 lots, Ea fitted, sigma_v 0.4", THREE, ("time", 6000), True, 8, 0.4),
    **both("Ageing, 4 lots, sigma_v 0.3", {125: 20}, ("time", 1000), False, 4, 0.3, noise=0.01),
}
_MODES = Mode("facet", "lognormal", 2000, 0.4, 0.45), Mode("contact", "lognormal", 500, 0.4, 1.3)
_NEARER = Mode("facet", "weibull", 3000, 0.4, 0.5), Mode("contact", "weibull", 1200, 0.3, 1.1)
_DEATHS = Mode("drift", "lognormal", 4000, 0.4), Mode("death", "weibull", 8000, 1.0, 0.5)
_LARGE = {85: 25, 105: 25, 125: 25}
BROKEN = {
    **{
        f"{label}, {'with' if told else 'without'} {what}": Test(
            modes, cells, ("time", hours), True, labelled=told, noise=noise
        )
        for label, what, modes, cells, hours, noise in (
            ("Two lognormal modes", "labels", _MODES, _LARGE, 8000, None),
            ("Two Weibull modes", "labels", _NEARER, _LARGE, 12_000, None),
            ("Deaths", "a status", _DEATHS, OVENS, 4000, 0.01),
        )
        for told in (True, False)
    },
    **both("A weak tenth of 75", _LARGE, ("time", 8000), True, weak_share=0.1),
    **both("A weak tenth of 40, one oven", {125: 40}, ("expected", 16), weak_share=0.1),
}


def outcomes(test, trials):
    """Return bound over truth by trial, layout and figure, and each trial's failed checks."""
    # Each layout of several mechanisms takes a second.
    slow = test.labelled and len(test.modes) > 1
    designs = [test.design(*layout) for layout in (LAYOUTS[::3] if slow else LAYOUTS)]
    truths = np.array([test.true_figures(design) for design in designs])
    random, ratios, failed = np.random.default_rng(0), [], []
    for _ in range(trials):
        data = test.simulate(random)
        try:
            reviews = [test.review(data, design) for design in designs]
        except xlrel.XlrelError:
            continue
        bounds = np.array([(r.ttf_x.lower, r.fit_average.upper, r.mttf.lower) for r in reviews])
        ratios.append((np.maximum(bounds, 1e-300) / truths) ** [1, -1, 1])
        failed.append({check.name for check in reviews[1].checks if check.failed})
    return np.array(ratios), failed


def percent(happened):
    share = np.mean(happened)
    return f"{100 * share:.1f} ± {100 * np.sqrt(share * (1 - share) / len(happened)):.1f}"


def true_model_row(trials, labelled_test):
    label, test = labelled_test
    ratios, failed = outcomes(test, min(trials, _AGEING_TRIALS) if test.noise else trials)
    settled = np.array(["failures" not in names for names in failed])
    unsafe = (ratios > 1).mean(axis=0) * 100
    return [
        label,
        f"{len(ratios)}",
        percent(ratios[:, 0, 0] > 1),
        *(f"{own.min():.1f} to {own.max():.1f}" for own in unsafe.T),
        f"{np.median(ratios[:, 1, 0]):.2f}",
        percent(np.array(list(map(bool, failed)))[settled]),
    ]


def broken_model_row(trials, labelled_test):
    label, test = labelled_test
    ratios, failed = outcomes(test, trials)
    sound = np.array([not names for names in failed])
    misled = (ratios[:, :, 0] > 1.5) & sound[:, None]
    return [label, f"{len(ratios)}", percent(~sound), percent(misled[:, misled.sum(0).argmax()])]


def small_outcome(seed):
    start = time.perf_counter()
    try:
        xlrel_udfs.ESTIMATE_REVIEW(**small_review(np.random.default_rng(seed)))
        outcome = "answered"
    except xlrel_udfs.CellError:
        outcome = "refused in words"
    except Exception as error:
        outcome = f"internal error, seed {seed}: {error!r}"
    return outcome, time.perf_counter() - start


def interaction_row(size, trials):
    """Return how often the bound is unsafe with the term and without, and the check fails."""
    laws = [["temp_C", "arrhenius", 55], ["current_mA", "power", 6]]
    random, found = np.random.default_rng(0), []
    for _ in range(trials):
        table, truth = crossed_stresses(random, size)
        with_term, without = (
            {row[0]: row for row in xlrel_udfs.REVIEW(table, [["service_hours", 1e5]], own)}
            for own in ([*laws, ["temp_C*current_mA", "interaction", None]], laws)
        )
        seen = without["check: interaction"][1] == "failed", without["evidence"][1] == "doubtful"
        found.append([with_term["ttf_x"][2] > truth, without["ttf_x"][2] > truth, *seen])
    return [f"{size:g}", *map(percent, np.transpose(found))]


TRUE_MODEL = ["Test", "Reviews", "Laser's 1% life", "ttf_x", "fit_average", "mttf"]
TRUE_MODEL += ["Median bound / truth", "Doubtful"]


def run():
    with ProcessPoolExecutor() as pool:
        for tests, trials in ((ONE_LOT, 1200), (LOTS, 500)):
            print_table(TRUE_MODEL, list(pool.map(partial(true_model_row, trials), tests.items())))
            print(flush=True)
        rows = list(pool.map(partial(broken_model_row, 200), BROKEN.items()))
        print_table(["Test", "Reviews", "Doubtful", "Sound, and 1.5 times too long"], rows)
        header = ["Interaction, eV", "Unsafe with the term", "Without", "Check fails", "Doubtful"]
        print_table(header, list(pool.map(interaction_row, (0, 0.3), (400, 600))))
        small, seconds = zip(*pool.map(small_outcome, range(2000), chunksize=20), strict=True)
        print(f"\nSmall reviews: {dict(Counter(small))}; the slowest took {max(seconds):.1f} s")
