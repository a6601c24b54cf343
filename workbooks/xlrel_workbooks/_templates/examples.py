"""The templates' example data. All of it is simulated, from fixed seeds."""

import math
import random

from xlrel import af_arrhenius

Rows = list[list[str | float]]


def life_test() -> Rows:
    """Return 40 lognormal lives of median 3000 h and shape 0.6, on test for 4000 h."""
    generator = random.Random(4)
    lives = sorted(generator.lognormvariate(math.log(3000), 0.6) for _ in range(40))
    return [["time_h", "status", "count"], *_censored(lives, 4000)]


def accelerated_test(seed: int = 8) -> Rows:
    """Return three cells of 30 lognormal lives: shape 0.5, Ea 0.8 eV, median 700 h at 140 C."""
    generator = random.Random(seed)
    rows: Rows = [["time_h", "status", "count", "temperature_C"]]
    for temperature in (105, 125, 140):
        median = 700 * af_arrhenius(0.8, temperature, 140)
        lives = sorted(generator.lognormvariate(math.log(median), 0.5) for _ in range(30))
        rows += ([*row, temperature] for row in _censored(lives, 4000))
    return rows


def ageing_test() -> Rows:
    """Return ten Wiener paths: drift 0.0016 +- 0.0003 per hour, and diffusion 0.012."""
    generator, step = random.Random(2010), 500
    rows: Rows = [["unit", "time_h", "current_increase_pct"]]
    for unit in range(1, 11):
        reading, drift = 0.0, generator.gauss(0.0016, 0.0003)
        for time in range(0, 5001, step):
            rows.append([f"L{unit:02}", time, round(reading, 3)])
            reading += generator.gauss(drift * step, 0.012 * math.sqrt(step))
    return rows


def accelerated_ageing_test() -> Rows:
    """Return 18 paths that fall as the root of time, with Ea 0.6 eV and noise of 0.02."""
    generator = random.Random(3)
    rows: Rows = [["unit", "temperature_C", "time_h", "power_mW"]]
    for unit in range(18):
        temperature = (85, 100, 115)[unit // 6]
        life = generator.lognormvariate(math.log(2500 * af_arrhenius(0.6, temperature, 115)), 0.3)
        for time in range(0, 3001, 500):
            reading = 10 - 2 * math.sqrt(time / life) + generator.gauss(0, 0.02)
            rows.append([f"V{unit + 1:02}", temperature, time, round(reading, 3)])
    return rows


def _censored(lives: list[float], end: float) -> Rows:
    rows: Rows = [[round(life), "failed", 1] for life in lives if life < end]
    if survivors := len(lives) - len(rows):
        rows.append([end, "censored", survivors])
    return rows
