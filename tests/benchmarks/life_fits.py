"""Censored fits beside SurPyval, on the same data. The last column compares log likelihoods."""

from functools import partial

import numpy as np
import surpyval

import xlrel
from tests.benchmarks._timing import in_turns, print_table, timed
from xlrel_udfs import ESTIMATE_LIFE, REVIEW


def row(name, times, end, temperatures):
    failed, times = times < end, np.minimum(times, end)
    table = [["hours", "status", "temp_C"]]
    table += map(
        list,
        zip(
            times.tolist(), np.where(failed, "F", "S").tolist(), temperatures.tolist(), strict=True
        ),
    )
    accelerated = name != "Weibull"
    distribution = "lognormal" if accelerated else "weibull"
    stresses = [xlrel.Stress("T", "arrhenius", 55)] * accelerated
    inverse = 1 / (8.617333262e-5 * (temperatures + 273.15))

    def ours():
        data = xlrel.LifeData.right_censored(times, failed, levels={"T": temperatures})
        return xlrel.fit_life(data, distribution, stresses).loglik

    def theirs():
        if accelerated:
            return surpyval.LogNormalAFT.fit(
                times, Z=(inverse - inverse.mean())[:, None], c=1 - failed
            )
        return surpyval.Weibull.fit(times, 1 - failed)

    (bare, loglik), (peer, model) = in_turns(ours, theirs, 21)
    law = [["temp_C", "arrhenius", 55]] if accelerated else None
    (whole, _), (beside, _) = in_turns(lambda: ESTIMATE_LIFE(table, distribution, law), theirs, 21)
    return [
        name,
        len(times),
        bare,
        peer,
        peer / bare,
        whole,
        beside / whole,
        float(loglik + model.neg_ll()),
    ]


def briefly_watched(units, hours, lots):
    """Return units of a Weibull life of 1,000 h, each watched for some hours from its own age."""
    random = np.random.default_rng(1)
    lot, entry = random.integers(lots, size=5 * units), random.uniform(200, 1500, 5 * units)
    lives = 1000 * random.weibull(2, 5 * units) * random.lognormal(0, 0.3, lots)[lot]
    rows = [
        [min(life, age + hours), "FS"[life > age + hours], age, f"L{own}"]
        for life, age, own in zip(lives.tolist(), entry.tolist(), lot, strict=True)
        if life > age
    ]
    return [["hours", "status", "entry", "lot"], *rows[:units]]


def thin_late_entry():
    rows, settings = [], [["m", 2], ["n", 4], ["service_hours", 5000]]
    for units, hours in (60, 60), (3000, 5):
        for lots in 1, 4:
            table = briefly_watched(units, hours, lots)
            jobs = [partial(ESTIMATE_LIFE, table, own, t=1000) for own in ("weibull", "lognormal")]
            jobs.append(partial(REVIEW, table, settings))
            failures = sum(row[1] == "F" for row in table)
            rows.append([units, hours, lots, failures, *(timed(job, 1)[0] / 1000 for job in jobs)])
    header = ["Late units", "Hours watched", "Lots", "Failures", "Weibull, s", "Lognormal, s"]
    print_table([*header, "Review, s"], rows)


def run():
    random, rows = np.random.default_rng(0), []
    for size in (100, 10_000):
        temperatures = random.choice([85.0, 105, 125], size)
        factor = np.array([xlrel.af_arrhenius(0.7, t, 105) for t in temperatures])
        rows.append(row("Weibull", 1000 * random.weibull(2, size), 1000, np.full(size, 85.0)))
        rows.append(
            row("Arrhenius-lognormal", factor * random.lognormal(7, 0.6, size), 2000, temperatures)
        )
    header = [
        "Fit",
        "Units",
        "xlrel, ms",
        "SurPyval, ms",
        "Ratio",
        "Whole table, ms",
        "Ratio",
        "Gain",
    ]
    print_table(header, rows)
    print()
    thin_late_entry()
