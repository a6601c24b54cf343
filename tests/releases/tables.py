"""The simulated tests behind a release's calls, as tables with a header."""

import numpy as np

from tests.support.sampling import arrhenius

OVENS = np.repeat([85.0, 105, 125], 16)


def _table(**columns):
    rows = zip(*(np.asarray(own).tolist() for own in columns.values()), strict=True)
    short = ([float(f"{c:.5g}") if isinstance(c, float) else c for c in row] for row in rows)
    return [list(columns), *short]


def _lives(lives, end=np.inf, **columns):
    return _table(hours=np.minimum(lives, end), status=np.where(lives < end, "F", "S"), **columns)


def _inspected(lives, end, every, **columns):
    lower = np.minimum(lives // every * every, end)
    upper = [float(own + every) if own < end else None for own in lower]
    return _table(lower=lower, upper=upper, **columns)


def _lots(random, count, units):
    lot = np.arange(units) % count
    return random.lognormal(0, 0.4, count)[lot], [f"L{own}" for own in lot]


def _life_tests(random):
    def lives(units, median=1000, sigma=0.5):
        return median * random.lognormal(0, sigma, units)

    def in_ovens():
        return lives(len(OVENS), 60_000) * arrhenius(0.7, OVENS, 55)

    entry, watched = random.choice([0.0, 300, 600], 60), lives(60)
    (of_lot, lot), (of_oven_lot, oven_lot) = _lots(random, 5, 40), _lots(random, 4, len(OVENS))
    current = np.tile([8.0, 12.0], len(OVENS) // 2)
    mortal = np.where(random.random(80) < 0.4, lives(80, 300), np.inf)
    of_mortal_lot, mortal_lot = _lots(random, 4, 80)
    in_use = 20_000 * random.weibull(2, 25)
    aged = np.cumsum([0, *(200 * (np.array([8, 12, 16, 20]) / 6) ** 4)])
    return {
        "@complete": _lives(lives(25)),
        "@censored": _lives(1000 * random.weibull(2.5, 40), 1100),
        "@few": _lives(lives(22), 600),
        "@none": _lives(lives(len(OVENS), 1e6), 2000, temp_C=OVENS),
        "@read_points": _inspected(lives(50), 1500, 250),
        "@late": _lives(watched[watched > entry], 1500, entry=entry[watched > entry]),
        "@lots": _lives(lives(40, sigma=0.3) * of_lot, 1800, lot=lot),
        "@weak": _lives(lives(70, sigma=0.3) / np.where(random.random(70) < 0.2, 20, 1), 1300),
        "@ovens": _lives(in_ovens(), 6000, temp_C=OVENS),
        "@ovens_read_points": _inspected(in_ovens(), 6000, 500, temp_C=OVENS),
        "@ovens_lots": _lives(in_ovens() * of_oven_lot, 6000, temp_C=OVENS, lot=oven_lot),
        "@grid": _lives(in_ovens() * (6 / current) ** 2, 3000, temp_C=OVENS, current_mA=current),
        "@defective": _lives(mortal, 1500),
        "@defective_lots": _lives(mortal * of_mortal_lot, 1500, lot=mortal_lot),
        "@stepped": _lives(np.interp(in_use, aged, np.arange(5) * 200), 800),
        "@steps": _table(end=[200, 400, 600, 800], current_mA=[8, 12, 16, 20]),
    }


def _mode_tests(random):
    def causes(units, early=1.0, wear=1.0):
        both = [early * 2500 * random.weibull(1, units), wear * random.lognormal(7, 0.3, units)]
        return np.min(both, axis=0), np.where(np.argmin(both, axis=0), "wear", "early")

    lives, modes = causes(60)
    modes[lives >= 1500] = ""
    of_lot, lot = _lots(random, 4, 60)
    hot, hot_modes = causes(len(OVENS), *(3 * arrhenius(ea, OVENS, 105) for ea in (0.4, 0.8)))
    return {
        "@modes": _lives(lives, 1500, mode=modes),
        "@modes_read_points": _inspected(lives, 1500, 500, mode=modes),
        "@modes_unlabelled": _lives(lives, 1500, mode=np.where(np.arange(60) % 3, modes, "")),
        "@modes_lots": _lives(np.minimum(lives, 1499) * of_lot, mode=modes, lot=lot),
        "@modes_ovens": _lives(hot, 8000, temp_C=OVENS, mode=np.where(hot < 8000, hot_modes, "")),
    }


def _ageing_tests(random):
    times = np.linspace(0, 4000, 9)

    def table(ages, power=1.0, died=None, **by_reading):
        """`ages` are in median lives, by unit and reading."""
        loss = 0.2 * (ages / random.lognormal(0, 0.3, (len(ages), 1))) ** power
        readings = random.normal(5, 0.2, (len(ages), 1)) * (1 - loss)
        readings *= random.normal(1, 0.001, ages.shape)
        columns = {"unit": [[f"u{i}"] for i in range(len(ages))], "hours": times}
        columns |= {"power_mW": readings, **by_reading}
        if died is not None:
            columns["status"] = np.where(times > died[:, None], "dead", "ok")
        return _table(**{k: np.broadcast_to(v, ages.shape).ravel() for k, v in columns.items()})

    ovens = OVENS[::2, None]
    ages = times / (3e5 * arrhenius(0.7, ovens, 55))
    of_lot, lot = _lots(random, 3, len(ovens))
    steps = np.repeat([85.0, 105, 125], 3)
    stepped = np.cumsum(np.diff(times, prepend=0) / (2e5 * arrhenius(0.7, steps, 55)))
    once = random.choice([0.0, 500, 1500, 3000], len(OVENS))
    loss = 0.22 * once / (1e5 * arrhenius(0.7, OVENS, 55)) + random.normal(0, 0.02, len(once))
    return {
        "@drift": table(np.tile(times / 6000, (10, 1))),
        "@root_drift": table(np.tile(times / 6000, (10, 1)), 0.5),
        "@drift_ovens": table(ages, temp_C=ovens),
        "@drift_lots": table(ages / of_lot[:, None], temp_C=ovens, lot=np.c_[lot]),
        "@drift_deaths": table(ages, died=random.uniform(1100, 12_000, len(ages)), temp_C=ovens),
        "@drift_steps": table(np.tile(stepped, (10, 1)), temp_C=steps),
        "@read_once": _table(
            unit=[f"u{i}" for i in range(len(once))],
            hours=once,
            power_mW=5 * np.exp(-loss),
            temp_C=OVENS,
        ),
    }


def simulated(random):
    return {
        **_life_tests(random),
        **_mode_tests(random),
        **_ageing_tests(random),
        "@profile": _table(share=[0.7, 0.3], temp_C=[45, 75]),
        "@cell_hours": _table(
            units=[200, 80], hours=[4000, 2000], failures=[0, 1], temp_C=[70, 85]
        ),
    }
