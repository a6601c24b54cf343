"""First, uncached results for arrays, beside RePyability and a script that samples."""

from functools import partial
from itertools import count, product

import numpy as np
import repyability
import surpyval

import xlrel_udfs as udfs
from tests.benchmarks._timing import in_turns, print_table, timed
from xlrel import Life, lognormal_module

# From the independent log-space convolution in redundancy.csv.
TRUTH = {"A": 2.30809398504, "B": 1.27650286511, "C": 3.5070270311}
LOTS = {"A": (100, 4), "B": (100, 1), "C": (1, 1)}
# m, n and sigma
GRID = range(2, 9), (1, 2, 10, 100, 1000), (0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 1.0, 1.5)
MODULES = 20_000
THREE = "series([weibull(1,4), exponential(20), lognormal(2,0.8)])"
LASERS = {
    "a lognormal spread": f"lot_spread({THREE}, 0.3)",
    "three weighted lots": f"lots([{THREE}, scale({THREE}, 0.6), scale({THREE}, 1.5)], [1, 2, 1])",
}
WEAR_OUT = "lognormal(1e5,0.3)"
PARTS = {
    "A lot spread of 0.4": f"lot_spread({WEAR_OUT},0.4)",
    "An aperture sd of 5%": f"aperture({WEAR_OUT},6,0.3,8.2)",
    "An aperture sd of 10%": f"aperture({WEAR_OUT},6,0.6,8.2)",
}


def sampled(scheme):
    random = np.random.default_rng(0)
    lots = random.lognormal(0, np.sqrt(0.21), (MODULES, *LOTS[scheme]))
    return (lots * random.lognormal(0, 0.2, (MODULES, 100, 4))).sum(2).min(1).mean()


def standby(m=4, n=100, sigma=0.5, end=6):
    channel = repyability.StandbyModel([surpyval.LogNormal.from_params([0, sigma])] * m, k=1)
    times = np.linspace(0, end, 2001)
    return float(np.trapezoid(channel.sf(times) ** n, times))


def fresh(job, sigma):
    """No call repeats a sigma, so that neither side can look its answer up."""
    calls = count()
    return lambda: job(sigma * (1 + 1e-13 * next(calls)))


def beside_repyability(m, n, sigma):
    """The peer is told where the life ends. The error is against the tables that serve any life."""
    module = lognormal_module(m, n, "A", 1, sigma)
    unit, factor = module._factored()
    truth, end = factor * Life.mean(unit), module.quantile(1 - 1e-7)
    (ours, value), (theirs, estimate) = in_turns(
        fresh(partial(udfs.MTTF, m, n, "A", 1), sigma),
        fresh(partial(standby, m, n, end=end), sigma),
        3,
    )
    errors = [abs(result / truth - 1) for result in (value, estimate)]
    return [m, n, sigma, ours, errors[0], theirs, errors[1], theirs / ours]


def across_the_grid():
    rows = sorted((beside_repyability(*case) for case in product(*GRID)), key=lambda row: row[-1])
    header = ["m", "n", "sigma", "xlrel, ms", "Error", "RePyability, ms", "Error", "Ratio"]
    chosen = {"Worst": rows[0], "Median": rows[len(rows) // 2], "Best": rows[-1]}
    chosen["Largest error"] = max(rows, key=lambda row: row[4])
    print_table([f"Of {len(rows)}", *header], [[name, *row] for name, row in chosen.items()])


def grid():
    ms, ns = [[m] for m in range(1, 9)], [list(range(2, 102, 2))]
    return [(udfs.MTTF(ms, ns, scheme), udfs.TTF_X(0.01, ms, ns, scheme)) for scheme in TRUTH]


def composed(laser, scheme):
    return udfs.LIFE_TTF(udfs.LIFE_MODULE(laser, 4, 100, scheme), 0.01)


def spread_on_one_part():
    rows = []
    plain = f"series([{WEAR_OUT},exponential(1e7)])"
    for name, part in PARTS.items():
        for scheme in "BC":
            jobs = (
                partial(composed, own, scheme) for own in (plain, plain.replace(WEAR_OUT, part))
            )
            (base, _), (spread, _) = in_turns(*jobs, 3)
            rows.append([name, scheme, spread, spread / base])
    print_table(["Wear-out beside random failures", "Scheme", "ms", "Times the plain one"], rows)


def run():
    rows = []
    peers = [("A", "RePyability", standby), *((s, "Sampling", partial(sampled, s)) for s in TRUTH)]
    for scheme, name, peer in peers:
        (ours, value), (theirs, estimate) = in_turns(partial(udfs.MTTF, 4, 100, scheme), peer)
        errors = [abs(result / TRUTH[scheme] - 1) for result in (value, estimate)]
        rows.append([scheme, ours, errors[0], name, theirs, errors[1], theirs / ours])
    print_table(["Scheme", "xlrel, ms", "Error", "Peer", "Peer, ms", "Error", "Ratio"], rows)
    print()
    across_the_grid()
    print()
    rows = [["8 m x 50 n x 3 schemes, MTTF and TTF", timed(grid, 3)[0]]]
    for name, laser in LASERS.items():
        slowest = max(timed(partial(composed, laser, scheme), 7)[0] for scheme in TRUTH)
        rows.append([f"4 x 100 module of three mechanisms and {name}, slowest scheme", slowest])
    print_table(["Job", "xlrel, ms"], rows)
    print()
    spread_on_one_part()
