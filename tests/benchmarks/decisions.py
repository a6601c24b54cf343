"""Plans, stocks, budgets, changes and the monitor, against seeded simulations and against peers."""

import time
from contextlib import suppress
from itertools import count as count_from
from itertools import product

import numpy as np
from scipy import stats

import xlrel
import xlrel_udfs as udfs
from tests.benchmarks._timing import caches, empty, print_table
from tests.support.decisions import BETA, ETA, censored, lot_lives, oven_test, weibull_test
from tests.support.sampling import arrhenius
from tests.support.tables import rows_of
from xlrel._analyses.groups import fit_groups


def percent(values):
    values = 100 * np.array(values, float)
    return f"{values.mean():.1f} ± {values.std(ddof=1) / len(values) ** 0.5:.1f}"


MEDIAN, SIGMA, EA, USE = 7e5, 0.5, 0.8, 50
TARGET = [["service_hours", 87_600], ["target_ttf", 87_600]]
HOT = (25, 5000, 110), (10, 5000, 125), (15, 5000, 140)
WARM = (10, 3000, 85), (10, 3000, 100), (10, 3000, 115)
# The cells, the hours between readings, the noise of a drift in dB, the lots, and the reviews.
PLANS = {
    "Lives, 50 units": (HOT, None, None, 1, 400),
    "Read every 500 h": (HOT, 500, None, 1, 150),
    "In five lots": (HOT, None, None, 5, 100),
    "Drift to -1 dB, 30 units": (WARM, 500, 0.01, 1, 150),
}


def reviewed(seed, cells, step, noise, lots):
    """Make the table as a lab would, with nothing of PLAN_CHANCE's, and give it to REVIEW."""
    random, rows = np.random.default_rng([1, seed]), []
    shifts = random.normal(0, 0.2 * (lots > 1), lots)
    for units, end, oven in cells:
        for unit in range(units):
            lot = unit % lots
            life = random.lognormal(np.log(MEDIAN / arrhenius(EA, USE, oven)) + shifts[lot], SIGMA)
            if noise:
                start = random.normal(5, 0.3)
                for hours in range(0, end + 1, step):
                    power = start * 10 ** (random.normal(-hours / life, noise) / 10)
                    rows.append([f"{oven}-{unit}", hours, power, oven, lot])
            elif step:
                seen = min(life, end) // step * step
                rows.append([seen, seen + step if life < end else None, oven, lot])
            else:
                rows += censored([life], end, oven, lot)
    titles = ["lower", "upper"] if step else ["hours", "status"]
    table = [[*(["unit", "hours", "power_mW"] if noise else titles), "temp_C", "lot"], *rows]
    settings = [*TARGET, ["threshold", noise and "-1 dB"]]
    try:
        return rows_of(udfs.REVIEW(table, settings, ["temp_C", "arrhenius", USE]))["verdict"][0]
    except udfs.CellError:
        return "INCONCLUSIVE"


def plans():
    rows = []
    for label, (cells, step, noise, lots, count) in PLANS.items():
        life, table = (
            f"lognormal({MEDIAN},{SIGMA})",
            [["units", "hours", "temp_C"], *map(list, cells)],
        )
        if lots > 1:
            life, table = f"lot_spread({life},0.2)", [[*table[0], "lot"]]
            table += [[n / lots, *rest, lot] for n, *rest in cells for lot in range(lots)]
        more = [["read_every", step], ["noise", noise], ["threshold", noise and "-1 dB"]]
        empty(caches())
        start = time.process_time()
        found = rows_of(
            udfs.PLAN_CHANCE(table, life, ["temp_C", "arrhenius", USE, EA], TARGET + more)
        )
        seconds, (chance, lower, upper) = time.process_time() - start, 100 * np.array(found["pass"])
        passed = [reviewed(seed, cells, step, noise, lots) == "PASS" for seed in range(count)]
        stated = f"{chance:.0f} ({lower:.0f} to {upper:.0f})"
        rows.append([label, found["trials"][0], stated, seconds, count, percent(passed)])
    print_table(["Plan", "Trials", "PLAN_CHANCE, %", "Seconds", "Reviews", "Passed, %"], rows)


def lot_test(seed):
    return [[*row[:2], row[3]] for row in lot_lives(seed, lots=4)[:41]]


# The test, LIFE_FITTED's arguments, the truth, and the programmes.
FITS = {
    "Weibull, 12 of 40 failed": (
        weibull_test,
        ["weibull"],
        stats.weibull_min(BETA, scale=ETA),
        180,
    ),
    "Three ovens, Ea fitted, 28 of 45 failed": (
        oven_test,
        ["lognormal", ["temp_C", "arrhenius", 50]],
        stats.lognorm(0.5, scale=2e5),
        90,
    ),
    "Four lots of 10": (lot_test, [], stats.lognorm(0.5, scale=1e4), 70),
}


def programme(seed, test, model, truth):
    """Return how often the two stocks suffice for 1,000 parts, and if a budget's bounds are unsafe.

    The module has a driver, and 4 of 5 lasers that cause most of its failures.
    """
    life, hours = udfs.LIFE_FITTED(test(seed), *model), truth.ppf(0.1)
    lives = truth.rvs((4, 100, 1000), np.random.default_rng([2, seed]))
    needed = (lives.cumsum(axis=0) < hours).sum(axis=(0, 2))
    point = xlrel.spares(xlrel.parse_life(life), hours, 1000)
    # This is SYSTEM_BUDGET's life, with the same bounds; its slow one of the mean is not wanted.
    module = f"series([exponential({hours / 0.002}), k_of_n([{life}], [5], 4)])"

    def works(t):
        return np.exp(-0.002 * t / hours) * stats.binom.cdf(1, 5, truth.cdf(t))

    return (
        np.mean(needed <= point),
        np.mean(needed <= udfs.LIFE_SPARES(life, hours, 1000)),
        udfs.LIFE_RELIABILITY_BOUND(module, hours) > works(hours),
        works(udfs.LIFE_TTF_BOUND(module, 0.01)) < 0.99,
    )


def stocks_and_budgets():
    rows = []
    for label, (*case, count) in FITS.items():
        found = []
        for seed in range(count):
            with suppress(udfs.CellError):
                found.append(programme(seed, *case))
        rows.append([label, count, count - len(found), *map(percent, zip(*found, strict=True))])
    stocks = "Stock of the estimate suffices", "Stock of LIFE_FITTED"
    print_table(
        ["Test", "Programmes", "Refused", *stocks, "Reliability and FIT unsafe", "ttf_x"], rows
    )


def reviews_alone():
    """The budget's reliability is unsafe where the laser's 10% life is, which is quicker."""
    truth = stats.weibull_min(BETA, scale=ETA).ppf(0.1)
    settings = [["service_hours", truth], ["x", 0.1], ["distribution", "weibull"]]
    found = (rows_of(udfs.REVIEW(weibull_test(seed), settings)) for seed in range(700))
    unsafe = [own["ttf_x"][1] > truth for own in found]
    print_table(["Weibull tests", "Unsafe, %"], [[n, percent(unsafe[:n])] for n in (180, 700)])


# The arguments of lot_lives, those of CHECK_EQUIVALENCE, and the tests.
CHANGES = {
    "At the margin, three lots a side": ({"ratio": 1 / 1.5}, {}, 600),
    "Lots that spread by 0.1": ({"ratio": 1 / 1.5, "sigma_v": 0.1}, {}, 300),
    "Stopped when a third have failed": ({"ratio": 1 / 1.5, "end": 6500}, {}, 300),
    "As drifts": ({"ratio": 1 / 1.5, "ageing": True}, {"threshold": "20%"}, 80),
    "One lot a side": ({"ratio": 1 / 1.5, "lots": 1}, {}, 100),
    "One lot a side, with sigma_v": ({"ratio": 1 / 1.5, "lots": 1}, {"sigma_v": 0.3}, 400),
    "30% worse, three lots a side": ({"ratio": 0.7}, {}, 300),
    "Alike, three lots a side": ({}, {}, 200),
    "Alike, lots that spread by 0.1": ({"sigma_v": 0.1}, {}, 200),
}


def changes():
    rows = []
    for label, (truth, arguments, count) in CHANGES.items():
        tables = (lot_lives(seed, **truth) for seed in range(count))
        found = (udfs.CHECK_EQUIVALENCE(own, "vendor", "A", **arguments) for own in tables)
        verdicts = np.array([rows_of(own)["verdict"][0] for own in found])
        accepted = np.isin(verdicts, ["EQUIVALENT", "NOT WORSE"])
        rows.append([label, count, percent(accepted), percent(verdicts == "WORSE")])
    print_table(["Change", "Tests", "Accepted, %", "WORSE, %"], rows)


def differ(table, by_lots):
    hours, _, vendors, lots = zip(*table[1:], strict=True)
    more = {"lots": tuple(map(str, lots))} if by_lots else {}
    data = xlrel.LifeData.right_censored(hours, [True] * len(hours), **more)
    return fit_groups(data, vendors, "lognormal", ()).p_same < 0.05


def groups():
    rows = []
    for ratio, sigma_v, lots, count in (
        (1, 0.3, 3, 300),
        (0.7, 0.3, 3, 100),
        (0.7, 0.1, 3, 100),
        (0.7, 0.3, 10, 50),
    ):
        tables = [lot_lives(seed, ratio, sigma_v, lots) for seed in range(count)]
        found = (percent([differ(own, by_lots) for own in tables]) for by_lots in (True, False))
        rows.append([ratio, sigma_v, lots, count, *found])
    print_table(
        ["Ratio", "sigma_v", "Lots a side", "Tests", "Differ, %", "With lots ignored"], rows
    )


def spacing(expected, limits, factor, charts=4000):
    """Return the periods to each chart's first signal. The last year's limits repeat."""
    random, sums, first = np.random.default_rng(3), np.zeros(charts), np.zeros(charts)
    for period in count_from(0):
        mean = expected[period % len(expected)]
        sums = np.maximum(sums + random.poisson(factor * mean, charts) * np.log(2) - mean, 0)
        first[(first == 0) & (sums > limits[min(period, period % 4 + len(limits) - 4)])] = (
            period + 1
        )
        if first.all():
            break
    return f"{first.mean():.1f} ± {first.std() / charts**0.5:.1f}"


def monitors():
    rows = []
    for expected in ([0.05], [0.7], [6], [0.3, 1, 0.5, 2], [0.2, 0.2, 0.2, 6], [60, 1]):
        table = [["device_hours", "failures"], *([1e6 * own, 0] for own in expected * 12)]
        *_, limits, _, stated = zip(*udfs.MONITOR_RELIABILITY(table, 1000)[1:], strict=True)
        found = (spacing(expected, limits, factor) for factor in (1, 2))
        rows.append([", ".join(map(str, expected)), stated[-1], *found])
    print_table(["Expected in a period", "Stated", "To a false alarm", "At twice the rate"], rows)


def allocations():
    import surpyval
    from surpyval.test_planning import accelerated_test_plan

    gaps = []
    for (name, shape), levels in product((("Weibull", 1.667), ("LogNormal", 0.6)), (2, 3)):
        slope = 0.7264 / 8.617333262e-5
        for law, values, row, use, top, zero in (
            (
                "Exponential",
                {"a": slope, "b": 11_533 * np.exp(-slope / 323.15)},
                ["temp_C", "arrhenius", 50, 0.7264],
                50,
                120,
                273.15,
            ),
            ("Power", {"a": 11_533 * 6.0**4, "n": -4}, ["current_mA", "power", 6, 4], 6, 20, 0),
        ):
            theirs = accelerated_test_plan(
                getattr(surpyval, name),
                getattr(surpyval.life_models, law),
                values,
                shape,
                use_stress=use + zero,
                high_stress=top + zero,
                n=300,
                censor_time=183,
                levels=levels,
            )
            plan = "optimum" if levels == 2 else "compromise"
            ours = dict(
                udfs.PLAN_ALLOCATION(f"{name}(11533,{shape})", row, top, 300, 183, 0.1, plan)
            )
            gaps.append(
                [
                    ours["low: level"] + zero - theirs.stresses[0],
                    ours["low: units"] - 300 * theirs.fractions[0],
                    ours["se"] / theirs.standard_error - 1,
                ]
            )
    print_table(
        ["Plans", "Low level", "Its units", "se, relative"],
        [[len(gaps), *np.abs(gaps).max(axis=0)]],
    )


def diagrams():
    import surpyval
    from repyability import NonRepairableRBD, StandbyModel

    models = {
        "exponential(8e6)": surpyval.Exponential.from_params([1 / 8e6]),
        "weibull(3e5,2)": surpyval.Weibull.from_params([3e5, 2]),
        "weibull(9e5,0.8)": surpyval.Weibull.from_params([9e5, 0.8]),
        "lognormal(2e5,0.6)": surpyval.LogNormal.from_params([np.log(2e5), 0.6]),
    }
    (driver, *lives), hours, rows = models, 87_600, []
    for label, kind, needed, switching in (
        ("2 of 3", "k-of-n", 2, None),
        ("1 of 3", "k-of-n", 1, None),
        ("Cold standby", "standby", 1, 1.0),
        ("With changeovers of 90%", "standby", 1, 0.9),
    ):
        parts = [["name", "parent", "kind", "needed", "switching", "life"]]
        parts += [
            [driver, None, None, None, None, driver],
            ["bank", None, kind, needed, switching, None],
        ]
        parts += [[own, "bank", None, None, None, own] for own in lives]
        ours = {name: own[0] for name, own in rows_of(udfs.SYSTEM_BUDGET(parts, hours)).items()}
        nodes = {own: models[own] for own in lives}
        if switching:
            nodes = {"bank": StandbyModel([*nodes.values()], switching_probability=switching)}
        edges = (
            [("in", own) for own in nodes] + [(own, driver) for own in nodes] + [(driver, "out")]
        )
        theirs = NonRepairableRBD(edges, nodes | {driver: models[driver]}, k={driver: needed})
        weights = theirs.birnbaum_importance(hours)
        gaps = (
            [(1 - ours["reliability"]) / (1 - theirs.sf(hours))],
            [ours["ttf_x"] / theirs.time_to_reliability(0.99)],
            [ours["mttf"] / theirs.mean()],
            [ours[f"{own}: importance"] / weights[own] for own in (driver, *nodes)],
        )
        rows.append([label, *(float(np.abs(np.subtract(own, 1)).max()) for own in gaps)])
    print_table(["Diagram", "Share failed", "ttf_x", "mttf", "Importance"], rows)


def run():
    for job in (
        plans,
        stocks_and_budgets,
        reviews_alone,
        changes,
        groups,
        monitors,
        allocations,
        diagrams,
    ):
        job()
        print(flush=True)
