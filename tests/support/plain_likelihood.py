"""The life model written out plainly, from SciPy's distributions and textbook quadrature.

It shares no code with xlrel, and takes a fit's rows by the names that users see.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special, stats

import xlrel

K, USE, STEP_AT, STEP_BY = 8.617333262e-5, 90.0, 300.0, 12.0
TRUTHS = {
    "lognormal": {"t50": 1000, "sigma": 0.5},
    "weibull": {"eta": 1100, "beta": 2.5},
    "exponential": {"eta": 900, "beta": 1},
    "loglogistic": {"t50": 1000, "beta": 3.5},
    "gamma": {"scale": 250, "shape": 4},
    "generalized-gamma": {"mu": 6.9, "sigma": 0.45, "q": 0.5},
    "normal": {"mu": 1000, "sigma": 250},
    "sev": {"mu": 1100, "sigma": 180},
    "weibull3": {"eta": 650, "beta": 2.5, "threshold": 450},
    "weibull-mixture": {"weak_share": 0.3, "weak: eta": 300, "weak: beta": 4}
    | {"main: eta": 1300, "main: beta": 5},
    "lognormal-mixture": {"weak_share": 0.3, "weak: t50": 300, "weak: sigma": 0.3}
    | {"main: t50": 1200, "main: sigma": 0.25},
}
SECOND = {"eta": 3000, "beta": 1.3}


def parts_of(name, v):
    """Return the shares and the SciPy distributions of a population."""
    if name.endswith("-mixture"):
        weak, main = (
            parts_of(name[:-8], {key[6:]: v[key] for key in v if key.startswith(f"{own}: ")})[0][1]
            for own in ("weak", "main")
        )
        return [(v["weak_share"], weak), (1 - v["weak_share"], main)]
    if name == "generalized-gamma":
        q, sigma = v["q"], v["sigma"]
        return [
            (1, stats.gengamma(q**-2, q / sigma, scale=np.exp(v["mu"]) * (q * q) ** (sigma / q)))
        ]
    made = {
        "lognormal": lambda: stats.lognorm(v.get("sigma_s", v["sigma"]), scale=v["t50"]),
        "loglogistic": lambda: stats.fisk(v["beta"], scale=v["t50"]),
        "gamma": lambda: stats.gamma(v["shape"], scale=v["scale"]),
        "normal": lambda: stats.norm(v["mu"], v["sigma"]),
        "sev": lambda: stats.gumbel_l(v["mu"], v["sigma"]),
    }.get(name, lambda: stats.weibull_min(v["beta"], v.get("threshold", 0), v["eta"]))
    return [(1, made())]


def pace(celsius, ea):
    return np.exp(ea / K * (1 / (USE + 273.15) - 1 / (celsius + 273.15)))


@dataclass(frozen=True)
class Case:
    """With `steps`, half of the units get hotter part-way. Most failures of `modes` have labels."""

    distribution: str
    lots: bool = False
    defective: bool = False
    modes: bool = False
    read_points: bool = False
    late_entry: bool = False
    stresses: bool = False
    steps: bool = False

    def __str__(self):
        return "+".join([self.distribution, *(k for k, on in vars(self).items() if on is True)])

    @property
    def truth(self):
        more = {"ea(T)": 0.5} if self.stresses or self.steps else {}
        first = TRUTHS[self.distribution] | more | ({"defective": 0.6} if self.defective else {})
        if self.modes:
            first = {f"a: {k}": v for k, v in first.items()}
            first |= {f"b: {k}": v for k, v in (SECOND | more).items()}
        return first | ({"sigma_v": 0.25} if self.lots else {})

    def each_mode(self, values):
        if not self.modes:
            return [("", self.distribution, values)]
        return [
            (own, name, {key[3:]: v for key, v in values.items() if key.startswith(f"{own}: ")})
            for own, name in (("a", self.distribution), ("b", "weibull"))
        ]

    def simulate(self, units=240, seed=1):
        random, unit = np.random.default_rng(seed), np.arange(units)
        before = USE + 12.0 * (unit % 3) * self.stresses
        after = before + STEP_BY * (unit % 2) * self.steps
        lot, lives = unit // 6 % 5, []
        factor = np.exp(0.25 * special.ndtri((lot + 0.5) / 5) * self.lots)
        for _, name, v in self.each_mode(self.truth):
            shares, parts = zip(*parts_of(name, v), strict=True)
            age = np.choose(
                random.choice(len(parts), units, p=shares), [p.rvs(units, random) for p in parts]
            )
            age = np.where(random.random(units) < v.get("defective", 1), age.clip(1), 1e12) * factor
            first, then = pace(before, 0.5), pace(after, 0.5)
            lives.append(np.minimum(age / first, STEP_AT) + (age - first * STEP_AT).clip(0) / then)
        life, end = np.min(lives, axis=0), 2400.0
        entry = 200.0 * (unit % 4 == 0) * self.late_entry
        lower, upper = life.clip(max=end), np.where(life < end, life, np.inf)
        if self.read_points:
            lower = np.floor(lower / 100) * 100
            upper = np.where(life < end, lower + 100, np.inf)
        labels = np.where(unit % 7, np.array(["a", "b"])[np.argmin(lives, axis=0)], "")
        seen = life > entry
        return xlrel.LifeData(
            lower[seen],
            upper[seen],
            entry=entry[seen],
            levels={"T": before[seen], "then": after[seen]},
            lots=list(map(str, lot[seen])) if self.lots else None,
            modes=list(labels[seen]) if self.modes else None,
        )

    def fit(self, data, bounds="likelihood"):
        laws = (xlrel.Stress("T", "arrhenius", USE),) * (self.stresses or self.steps)
        levels = zip(*data.levels.values(), strict=True)
        steps = [xlrel.Steps([STEP_AT, np.inf], {"T": own}) for own in levels]
        options = {"defective": self.defective, "bounds": bounds}
        if self.modes:
            first = xlrel.Mechanism("a", self.distribution, laws, defective=self.defective)
            both = [first, xlrel.Mechanism("b", "weibull", laws)]
            return xlrel.fit_mechanisms(
                data, both, steps=steps if self.steps else None, bounds=bounds
            )
        if self.steps:
            return xlrel.fit_step_stress(data, steps, laws, self.distribution, **options)
        return xlrel.fit_life(data, self.distribution, laws, **options)

    def tails(self, values, t, before, after, factor):
        """Return each mode's survival to t, and its density there."""
        found = []
        for _, name, v in self.each_mode(values):
            first, then = (pace(own, v.get("ea(T)", 0)) / factor for own in (before, after))
            age = first * np.minimum(t, STEP_AT) + then * np.maximum(t - STEP_AT, 0)
            parts, mortal = parts_of(name, v), v.get("defective", 1)
            alive = 1 - mortal + mortal * sum(share * part.sf(age) for share, part in parts)
            density = mortal * sum(share * part.pdf(age) for share, part in parts)
            found.append((np.where(t > 0, alive, 1), density * np.where(t > STEP_AT, then, first)))
        return found

    def lot_factors(self, values):
        scores = np.linspace(-6, 6, 201) if self.lots else np.zeros(1)
        return np.exp(values.get("sigma_v", 0) * scores), special.softmax(-(scores**2) / 2)

    def share_failed(self, values, t):
        factors, weights = self.lot_factors(values)
        return 1 - weights @ np.prod(
            [own for own, _ in self.tails(values, t, USE, USE, factors)], 0
        )

    def loglik(self, data, values):
        columns = [data.lower, data.upper, data.entry, *data.levels.values()]
        lots, labels = (own or [""] * len(data.lower) for own in (data.lots, data.modes))
        keys = [*columns, np.unique(lots, return_inverse=True)[1], [" ab".find(k) for k in labels]]
        (lower, upper, entry, before, after, lot, label), count = np.unique(
            keys, axis=1, return_counts=True
        )
        factors, weights = self.lot_factors(values)

        def at(t):
            return self.tails(values, t, before, after, factors[:, None])

        def alive(t):
            return np.prod([own for own, _ in at(t)], axis=0)

        ends = np.where(upper < np.inf, upper, lower)
        chance = np.where(upper < np.inf, alive(lower) - alive(ends), alive(lower))
        if not self.modes:
            chance = np.where(lower == upper, at(lower)[0][1], chance)
        elif not self.read_points:
            (sf_a, pdf_a), (sf_b, pdf_b) = at(lower)
            either = (label != 2) * pdf_a * sf_b + (label != 1) * pdf_b * sf_a
            chance = np.where(lower == upper, either, chance)
        else:
            # The second mode has a density everywhere; the first one's share is the rest.
            by_b = 0
            for node, weight in zip(*np.polynomial.legendre.leggauss(12), strict=True):
                (sf_a, _), (_, pdf_b) = at(lower + (ends - lower) * ((node + 1) / 2) ** 3)
                by_b += weight * 1.5 * ((node + 1) / 2) ** 2 * (ends - lower) * pdf_b * sf_a
            chance = np.where(
                upper < np.inf, np.choose(label.astype(int), [chance, chance - by_b, by_b]), chance
            )
        with np.errstate(all="ignore"):
            logs = np.nan_to_num(np.log(chance / alive(entry)), nan=-1e9, neginf=-1e9) * count
        return sum(special.logsumexp(logs[:, lot == k].sum(axis=1), b=weights) for k in set(lot))
