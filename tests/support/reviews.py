"""Simulated laser tests with a known truth, for the review's tests and benchmarks.

Lives are drawn with NumPy. Use is at 50 C.
"""

from dataclasses import dataclass, field

import numpy as np

import xlrel
from tests.support.sampling import arrhenius

USE = 50


@dataclass(frozen=True)
class Mode:
    """`life` is t50 or eta at 125 C, and `scale` is sigma or 1 / beta."""

    name: str
    distribution: str
    life: float
    scale: float
    ea: float = 0.7

    def at(self, celsius):
        life = self.life * float(arrhenius(self.ea, celsius, 125))
        if self.distribution == "lognormal":
            return xlrel.Lognormal(life, self.scale)
        return xlrel.Weibull(life, 1 / self.scale)

    def draw(self, random, celsius):
        size = len(celsius)
        lognormal = self.distribution == "lognormal"
        z = random.normal(size=size) if lognormal else np.log(random.exponential(size=size))
        return self.life * arrhenius(self.ea, celsius, 125) * np.exp(self.scale * z)


@dataclass(frozen=True)
class Test:
    """`stop` is ("time", hours), ("failure", number) or ("expected", failures in all).

    The last stops each cell when its part of those failures is expected. With a `noise`, the first
    mode is a straight drift to 1 that is read with that noise, and a second is sudden death.
    """

    __test__ = False

    modes: tuple[Mode, ...]
    cells: dict[float, int] = field(hash=False)
    stop: tuple[str, float]
    fit_ea: bool = False
    lots: int = 1
    sigma_v: float = 0.0
    labelled: bool = False
    weak_share: float = 0.0
    noise: float | None = None

    @property
    def laser(self):
        life = xlrel.Series([mode.at(USE) for mode in self.modes])
        life = life.parts[0] if len(self.modes) == 1 else life
        if self.weak_share:
            shares = [1 - self.weak_share, self.weak_share]
            return xlrel.Lots([life, xlrel.Scaled(life, 0.01)], shares)
        return xlrel.LotSpread(life, self.sigma_v)

    def true_figures(self, design):
        module = xlrel.Module(self.laser, design.m, design.n, design.scheme)
        rate = -1e9 * module.log_sf(design.service_hours) / design.service_hours
        return np.array([module.quantile(design.x), rate, module.mean()])

    def design(self, m, n, scheme):
        """Return a module that serves until 2% have failed. One lot has its true spread typed."""
        service = float(xlrel.Module(self.laser, m, n, scheme).quantile(0.02))
        return xlrel.Design(m, n, scheme, service, sigma_v=self.sigma_v * (self.lots == 1))

    def review(self, data, design, **more):
        stress = xlrel.Stress("T", "arrhenius", USE, None if self.fit_ea else self.modes[0].ea)
        options = {"distribution": self.modes[0].distribution, **more}
        threshold = None if self.noise is None else 1
        return xlrel.review_module(data, design, [stress], threshold=threshold, **options)

    def simulate(self, random):
        celsius = np.repeat(list(self.cells), list(self.cells.values())).astype(float)
        lot = np.arange(len(celsius)) % self.lots
        factor = np.exp(self.sigma_v * random.normal(size=self.lots))[lot]
        factor[random.random(len(lot)) < self.weak_share] /= 100
        lives = np.array([mode.draw(random, celsius) * factor for mode in self.modes])
        if self.noise is not None:
            return self._paths(random, lives, celsius, lot)
        times, end = lives.min(axis=0), self._end(lives.min(axis=0), celsius)
        names = [self.modes[index].name for index in lives.argmin(axis=0)]
        return xlrel.LifeData.right_censored(
            np.minimum(times, end),
            times <= end,
            levels={"T": celsius},
            modes=names if self.labelled else None,
            lots=list(map(str, lot)) if self.lots > 1 else None,
        )

    def _end(self, times, celsius):
        rule, amount = self.stop
        if rule == "expected":
            at_125 = xlrel.LotSpread(self.modes[0].at(125), self.sigma_v)
            return at_125.quantile(amount / len(times)) * arrhenius(self.modes[0].ea, celsius, 125)
        return np.sort(times)[amount - 1] if rule == "failure" else amount

    def _paths(self, random, lives, celsius, lot):
        times, paths = np.linspace(0, self.stop[1], 11), []
        for unit, (drift, *death) in enumerate(lives.T):
            readings = times / drift + random.normal(0, self.noise, len(times))
            alive = times < min(death, default=np.inf)
            died_by = times[~alive][0] if self.labelled and not alive.all() else None
            levels = {"T": celsius[unit]}
            path = str(unit), times[alive], readings[alive], levels
            paths.append(xlrel.DegradationPath(*path, lot=str(lot[unit]), died_by=died_by))
        return paths


def small_review(random):
    """Return the arguments of ESTIMATE_REVIEW for 0 to 5 failures in 1 to 5 lots."""
    failures, lots = random.integers(6), random.integers(1, 6)
    levels = [85.0, 105.0, 125.0][random.integers(3) :]
    celsius = random.choice(levels, random.integers(8, 40))
    lot = np.arange(len(celsius)) % lots
    logs = random.normal(9, random.uniform(0.1, 1.5), len(lot)) + random.normal(0, 0.5, lots)[lot]
    lives = np.exp(logs) * arrhenius(0.7, celsius, 125)
    last, following = np.append(lives.min() / 3, np.sort(lives))[failures : failures + 2]
    end = last if random.random() < 0.3 else random.uniform(last, following)
    table = [["hours", "status", "temp_C", "lot"]]
    for life, level, own in zip(lives, celsius, lot, strict=True):
        table.append([min(life, end), "F" if life <= end else "S", level, f"L{own}"])
    return {
        "data": table,
        "m": int(random.choice([1, 2, 4])),
        "n": int(random.choice([1, 12, 100])),
        "scheme": str(random.choice(list("ABC"))),
        "service_hours": 30_000,
        "stresses": [["temp_C", "arrhenius", USE, 0.7 if random.random() < 0.7 else None]],
        "sigma_v": float(random.choice([0, 0.3])),
        "other_fit": float(random.choice([0, 20])),
        "distribution": str(random.choice(["lognormal", "weibull", "exponential"])),
        "shape": 1 if random.random() < (0.2 if failures else 0.8) else None,
        "targets": [[30_000, 500, 100_000]] if random.random() < 0.3 else None,
    }


def crossed_stresses(random, interaction):
    """Return a table of 3 x 3 cells of 10 lasers, and the true 1% life at 55 C and 6 mA.

    Ea is 0.7 eV at the current in use, and higher by `interaction` at the highest.
    """
    celsius, current = (own.repeat(10) for own in np.meshgrid([85.0, 105, 125], [9.0, 12, 15]))
    ea = 0.7 + interaction * np.log(current / 6) / np.log(15 / 6)
    median = 2e6 * arrhenius(ea, celsius, 55) * (current / 6) ** -2
    lives, end = median * np.exp(0.5 * random.normal(size=90)), np.quantile(median, 0.8)
    columns = np.minimum(lives, end), np.where(lives < end, "F", "S"), celsius, current
    table = [["hours", "status", "temp_C", "current_mA"]]
    table += map(list, zip(*(own.tolist() for own in columns), strict=True))
    return table, float(xlrel.Lognormal(2e6, 0.5).quantile(0.01))
