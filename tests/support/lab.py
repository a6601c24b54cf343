"""Drift tests as labs run them, simulated with NumPy from a known truth.

Three ovens of 20 lasers are read every 500 h for 5,000 h. A laser has failed at a loss of 20%.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import stats

import xlrel
from tests.support.sampling import arrhenius

REQUIRED, LIMIT, USE = 87_600.0, 0.2, 50
LASER, WANTED = xlrel.Design(1, 1, "A", REQUIRED), xlrel.Requirements(REQUIRED)


@dataclass(frozen=True)
class Lab:
    """`life` is the true 1% life in use over the required one. Sizes are shares of the reading.

    At a `knee`, which is a share of each life, the pace triples; or at `knee_age` times the
    1% life. `second_ea` adds a mechanism that matches the first in the middle oven, and so rules in
    the hottest.
    """

    life: float
    noise: float = 0.002
    settling: float = 0.0
    offsets: float = 0.0
    creep: float = 0.0
    controls: int = 0
    logged: float = 0.0
    knee: float = 0.0
    knee_age: float = 0.0
    second_ea: float = 0.0
    power: float = 1.0
    wander: float = 0.0
    sigma: float = 0.5
    ea: float = 0.5
    lots: int = 1
    sigma_v: float = 0.0
    ovens: tuple = (70, 85, 100)
    each: int = 20
    hours: float = 5000.0
    reads: int = 11
    steps: bool = False

    @property
    def truth(self):
        return self.life * REQUIRED

    def paths(self, seed):
        random = np.random.default_rng(seed)
        ovens = np.repeat(self.ovens, self.each).astype(float)
        count, times = len(ovens), np.linspace(0, self.hours, self.reads)
        scores, offsets = random.normal(size=(2, count)), random.normal(0, self.offsets, self.reads)
        noise = random.normal(0, self.noise, (count + self.controls, self.reads))
        settled = self.settling * np.exp(0.2 * random.normal(size=(count, 1)))
        lot = np.arange(count) % self.lots
        shifts = self.sigma * scores[0] + self.sigma_v * random.normal(size=self.lots)[lot]
        lives = self.truth * np.exp(
            shifts + np.hypot(self.sigma, self.sigma_v) * stats.norm.isf(0.01)
        )
        wander = np.cumsum(random.normal(size=(count, self.reads)) * (times > 0), axis=1)
        celsius = ovens + self.logged * random.normal(size=count)
        ages, steps = times * arrhenius(self.ea, USE, celsius)[:, None], None
        if self.steps:
            ends = self.hours * np.arange(1, len(self.ovens) + 1) / len(self.ovens)
            spent = np.clip(times[:, None] - ends + ends[0], 0, ends[0])
            ages = spent @ arrhenius(self.ea, USE, np.array(self.ovens)) + 0 * ages
            steps = xlrel.Steps(ends, {"T": self.ovens})
        loss = (LIMIT - self.settling) * self._share_of_the_way(ages / lives[:, None])
        if self.knee_age:
            knee = self.knee_age * self.truth
            loss *= (1 + 2 * np.maximum(1 - knee / (ages + 1e-9), 0)) / (
                3 - 2 * np.minimum(knee / lives[:, None], 1)
            )
        if self.second_ea:
            pace = arrhenius(self.second_ea, self.ovens[1], celsius) * np.exp(
                self.sigma * scores[1]
            )
            loss = np.maximum(loss, np.median(loss[ovens == self.ovens[1]], axis=0) * pace[:, None])
        loss += loss[:, -1:] * self.wander * wander / np.sqrt(self.reads - 1)
        loss = np.vstack(
            [loss - settled * np.expm1(-times / 300), np.zeros((self.controls, self.reads))]
        )
        gain = 1 + offsets + self.creep * times / self.hours
        readings = np.linspace(4, 6, len(loss))[:, None] * gain * (1 - loss) * (1 + noise)
        found = [
            xlrel.DegradationPath(f"u{unit}", times, own, control=True)
            for unit, own in enumerate(readings)
        ]
        for unit in range(count):
            levels = {} if steps else {"T": celsius[unit]}
            found[unit] = replace(
                found[unit], levels=levels, lot=str(lot[unit]), control=False, steps=steps
            )
        return found

    def _share_of_the_way(self, spent):
        if not self.knee:
            return spent**self.power
        return (spent + 2 * np.maximum(spent - self.knee, 0)) / (3 - 2 * self.knee)

    def review(self, paths, **options):
        heat = xlrel.Stress("T", "arrhenius", USE)
        return xlrel.review_module(
            paths, LASER, [heat], requirements=WANTED, threshold=LIMIT, relative=True, **options
        )
