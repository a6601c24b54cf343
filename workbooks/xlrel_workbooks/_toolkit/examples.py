"""The templates' example data. All of it is simulated, from fixed seeds."""

import math
import random
from collections import Counter

from xlrel import af_arrhenius

STEPS = ((3000, 90), (3500, 110), (3700, 130), (3800, 150))
"""When each step ends, and its temperature."""

Rows = list[list[str | float]]


def life_test() -> Rows:
    """Return 40 lognormal lives of median 3000 h and shape 0.6, on test for 4000 h."""
    generator = random.Random(4)
    lives = sorted(generator.lognormvariate(math.log(3000), 0.6) for _ in range(40))
    return [["time_h", "status", "count"], *_censored(lives, 4000)]


def accelerated_test(seed: int = 8) -> Rows:
    """Return three cells of 30 lognormal lives: shape 0.5, Ea 0.8 eV, median 700 h at 140 C."""
    return _in_ovens(seed, (105, 125, 140), units=30, hottest_median=700, shape=0.5, end=4000)


def vendor_test() -> Rows:
    """Return 25 lognormal lives from each of three vendors, on test for 5000 h."""
    generator = random.Random(7)
    rows: Rows = [["time_h", "status", "count", "vendor"]]
    for vendor, median, shape in (("A", 4000, 0.5), ("B", 3600, 0.5), ("C", 1500, 0.8)):
        lives = sorted(generator.lognormvariate(math.log(median), shape) for _ in range(25))
        rows += ([*row, vendor] for row in _censored(lives, 5000))
    return rows


def laser_wear_out() -> Rows:
    """Return three cells of 25 lognormal lives: shape 0.6, Ea 0.8 eV, median 2000 h at 130 C."""
    return _in_ovens(5, (100, 115, 130), units=25, hottest_median=2000, shape=0.6, end=8000)


def _in_ovens(
    seed: int, ovens: tuple[int, ...], units: int, hottest_median: float, shape: float, end: int
) -> Rows:
    generator = random.Random(seed)
    rows: Rows = [["time_h", "status", "count", "temperature_C"]]
    for temperature in ovens:
        median = hottest_median * af_arrhenius(0.8, temperature, max(ovens))
        lives = sorted(generator.lognormvariate(math.log(median), shape) for _ in range(units))
        rows += ([*row, temperature] for row in _censored(lives, end))
    return rows


def step_stress_test() -> Rows:
    """Return 60 lognormal lives under STEPS: shape 0.5, Ea 0.7 eV, median 60,000 h at 55 C."""
    generator, lives = random.Random(2), []
    for _ in range(60):
        left, start = generator.lognormvariate(math.log(60_000), 0.5), 0
        for end, temperature in STEPS:
            factor = af_arrhenius(0.7, 55, temperature)
            if (life := start + left / factor) < end:
                break
            left, start = left - (end - start) * factor, end
        lives.append(life)
    return [["time_h", "status", "count"], *_censored(sorted(lives), STEPS[-1][0])]


def field_returns() -> Rows:
    """Return a year's shipments of Weibull lives, with eta 600 months and beta 1.5."""
    generator = random.Random(6)
    months = [f"{2025 + month // 12}-{month % 12 + 1:02}" for month in range(13)]
    rows: Rows = [["month", "shipped", *months[1:]]]
    for index, month in enumerate(months[:-1]):
        shipped = 2000 + 250 * index
        ages = Counter(math.ceil(generator.weibullvariate(600, 1.5)) for _ in range(shipped))
        rows.append([month, shipped, *[""] * index, *(ages[age] for age in range(1, 13 - index))])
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


def sweeps() -> Rows:
    """Return 18 VCSELs' sweeps side by side. Thresholds rise with Ea 0.7 eV, and one laser dies."""
    generator, currents = random.Random(5), [round(0.25 * step, 2) for step in range(41)]
    rows: Rows = [["unit", "temperature_C", "current_mA"]]
    times = (0, 500, 1000, 2000)
    rows[0] += [f"{time} h {signal}" for time in times for signal in ("power (mW)", "voltage (V)")]
    for unit in range(18):
        temperature, start = (70, 85, 100)[unit // 6], generator.gauss(1.5, 0.06)
        life = generator.lognormvariate(math.log(4000 * af_arrhenius(0.7, temperature, 100)), 0.3)
        life /= 6 if unit == 8 else 1
        for current in currents:
            rows.append([f"V{unit + 1:02}", temperature, current])
            for time in times:
                rise, is_dead = 0.2 * time / life, unit == 15 and time > 1000
                above = 0 if is_dead else max(current - start * (1 + rise), 0)
                light = 0.005 * current + 0.5 * (1 - rise / 2) * above * (1 - above / 28)
                voltage = 1.45 + 0.07 * (1 + rise / 10) * current
                rows[-1] += [round(light * generator.gauss(1, 0.001), 4), round(voltage, 4)]
    return rows


def _censored(lives: list[float], end: float) -> Rows:
    rows: Rows = [[round(life), "failed", 1] for life in lives if life < end]
    if survivors := len(lives) - len(rows):
        rows.append([end, "censored", survivors])
    return rows
