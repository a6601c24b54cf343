"""A weak and a main population, of one family and under one stress law.

The location is the main one's. The shapes are the gap by which the weak one lies earlier, each
one's ln(scale), and the log odds of being weak.
"""

import math
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np
from scipy import special

from xlrel import _checks
from xlrel._distributions._distribution import STRIDE, Distribution, Failures, Shapes
from xlrel._distributions._family import Family
from xlrel._distributions.lognormal import NORMAL
from xlrel._distributions.weibull import SMALLEST_EXTREME
from xlrel._inference import space
from xlrel._inference.space import Range
from xlrel._lives.combined import Derived
from xlrel._lives.life import Life, Lot
from xlrel._lives.lots import Lots, combined_lots
from xlrel._lives.text import form_of
from xlrel._numerics.arrays import Floats, exp_or_inf, log_mixed

_FEWEST_FAILURES = 2.5
# A population this much narrower than the other is a spike: on a few failures, and on any number.
_FEW_FAILURES, _NARROW, _SPIKE = 10, math.log(0.1), math.log(0.01)
# A weak population is often this much broader than the main one. A prior that drew the two together
# would lengthen its first lives.
_BROAD = math.log(10)
_FAR_GAP = 40.0
_SPLITS = np.array([0.05, 0.15, 0.3, 0.5, 0.7, 0.85, 0.95])


@dataclass(frozen=True)
class Mixture(Derived):
    """Each unit is weak with the chance `weak_share`, whichever lot it is from."""

    weak: Life
    main: Life
    weak_share: float

    def __post_init__(self) -> None:
        _checks.fraction("weak_share", self.weak_share)

    def _equivalent(self) -> tuple[Life, float]:
        return Lots((self.weak, self.main), (self.weak_share, 1 - self.weak_share)), 1.0

    def _lots(self, step: float) -> list[Lot]:
        each = [self.weak._lots(step), self.main._lots(step)]
        return combined_lots(each, lambda both: Mixture(both[0], both[1], self.weak_share))


class _Mixed(Distribution):
    has_plateau, scales = True, MappingProxyType({"weak_share": space.share})
    ranges = (
        Range(0.0, _FAR_GAP, stride=STRIDE, search_least=-_FAR_GAP),
        *[Range(-11.0, 4.0, stride=STRIDE)] * 2,
        Range(-16.0, 16.0, stride=STRIDE),
    )

    def __init__(self, family: Family) -> None:
        self.name, self.simpler = f"{family.name}-mixture", family
        self.shape_rows = f"weak: {family.shape_name}", f"main: {family.shape_name}"
        self.no_maximum = (
            "the data do not settle two populations: the likelihood has no peak but spikes on a "
            f'few failures. Choose "{family.name}", fix the shape of both, or set defective if '
            "only weak units have failed"
        )

    def _scores(self, u: Floats, shapes: Shapes) -> tuple[Floats, Floats]:
        gap, of_weak, of_main, _ = shapes
        return (u + gap) * np.exp(-of_weak), u * np.exp(-of_main)

    def _log_densities(self, u: Floats, shapes: Shapes) -> tuple[Floats, Floats]:
        weak, main = (self.simpler.exact(z)[0] for z in self._scores(u, shapes))
        return (
            weak + (special.log_expit(shapes[3]) - shapes[1]),
            main + (special.log_expit(-shapes[3]) - shapes[2]),
        )

    def log_density(self, u: Floats, shapes: Shapes) -> Floats:
        return np.logaddexp(*self._log_densities(u, shapes))

    def log_sf(self, u: Floats, shapes: Shapes) -> Floats:
        weak, main = (self.simpler.survived(z)[0] for z in self._scores(u, shapes))
        return log_mixed(special.log_expit(shapes[3]), weak, main)

    def life(self, location: float, shapes: Shapes) -> Life:
        gap, of_weak, of_main, odds = shapes
        weak = self.simpler.life(location - gap, [of_weak])
        main = self.simpler.life(location, [of_main])
        return Mixture(weak, main, float(special.expit(odds)))

    def rows(self, location: float, shapes: Shapes) -> dict[str, float]:
        family, (gap, of_weak, of_main, odds) = self.simpler, shapes
        rows = {"weak_share": float(special.expit(odds))}
        for name, at, log_scale in (("weak", location - gap, of_weak), ("main", location, of_main)):
            rows[f"{name}: {family.location_name}"] = exp_or_inf(at)
            rows[f"{name}: {family.shape_name}"] = family.shape(math.exp(log_scale))
        return rows

    def fixed(self, shape: float | None) -> dict[int, float]:
        return dict.fromkeys((1, 2), math.log(self.simpler.shape(shape))) if shape else {}

    def starts(self, failures: Failures, scale: float) -> list[list[float]]:
        """Split the failures into early and late ones, or into a cluster and the rest."""
        u, count = failures.u, failures.counts
        reached = (count.cumsum() - count / 2) / count.sum()
        ends = {*reached.searchsorted(_SPLITS), *(np.diff(u).argsort()[-2:] + 1), 3, len(u) - 3}
        spans = [(0, end) for end in sorted(ends) if 0 < end < len(u)]
        spans += [tuple(reached.searchsorted([at, at + 0.3])) for at in (0.1, 0.35, 0.6)]
        left, rows = max(failures.units - count.sum(), 0), []
        for first, end in spans:
            inside = np.zeros(len(u))
            inside[first:end] = count[first:end]
            if not 0 < inside.sum() < count.sum():
                continue
            weak, of_weak = self._matched(u, inside, scale)
            main, of_main = self._matched(u, count - inside, scale)
            rest = count.sum() - inside.sum()
            # Survivors push the main population on beyond the failures.
            main += math.exp(of_main) * math.log1p(left / rest)
            rows.append(
                [main, main - weak, of_weak, of_main, math.log(inside.sum() / (rest + left))]
            )
        # A broad weak population beside a narrow main one.
        return [*rows, [0.0, scale, math.log(1.5 * scale), math.log(scale / 2), -1.5]]

    def rival(self, failures: Failures, scale: float) -> list[float] | None:
        """All that failed may be weak, and the survivors a population that fails far later."""
        failed = failures.counts.sum()
        if failures.units <= failed:
            return None
        weak, of_weak = self._matched(failures.u, failures.counts, scale)
        odds = math.log(failed / (failures.units - failed))
        return [weak + _FAR_GAP, _FAR_GAP, of_weak, of_weak, odds]

    def _matched(self, u: Floats, count: Floats, whole_scale: float) -> tuple[float, float]:
        """Return the location and ln(scale) that give some failures their mean and variance."""
        mean = count @ u / count.sum()
        variance = count @ (u - mean) ** 2 / count.sum()
        scale = max(math.sqrt(variance / self.simpler.z_variance), whole_scale / 10)
        return mean - scale * self.simpler.z_mean, math.log(scale)

    def in_order(self, shapes: Shapes) -> tuple[float, Shapes]:
        gap, of_weak, of_main, odds = shapes
        return (0.0, shapes) if gap >= 0 else (-gap, [-gap, of_main, of_weak, -odds])

    def flaw(self, failures: Failures, shapes: Shapes, is_fixed: bool) -> str:
        if is_fixed:
            return ""
        weak, main = self._log_densities(failures.u, shapes)
        narrowness = shapes[1] - shapes[2]
        for sign in (1, -1):
            explained = failures.counts @ special.expit(sign * (weak - main))
            narrowest = _NARROW if explained < _FEW_FAILURES else _SPIKE
            if explained < _FEWEST_FAILURES or sign * narrowness < narrowest:
                return self.no_maximum
        return ""

    def log_prior(self, shapes: Shapes) -> Floats:
        """Jeffreys's prior for the share. The rest rules out spikes, and lives never seen."""
        gap, of_weak, of_main, odds = shapes
        of_share = (special.log_expit(odds) + special.log_expit(-odds)) / 2
        breadth = of_weak - of_main
        unusual = breadth - np.clip(breadth, 0, _BROAD)
        return of_share - gap / 3 - unusual**2 / 2


FITTED = _Mixed(SMALLEST_EXTREME), _Mixed(NORMAL)
FORMS = {"mixture": form_of(Mixture, "weak main weak_share")}
