"""A module's life as a row: the log time at which its cumulative hazard reaches each WEAR.

Under schemes A and B the row is one channel's, since n of them have n times its hazard. Between
two entries, ln(hazard) is a straight line in ln(time).
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from xlrel._acceleration import FIT_HOURS
from xlrel._lives.life import Life
from xlrel._model.draws import DrawnShapes, Draws
from xlrel._model.modes import FittedMode
from xlrel._numerics.arrays import Floats
from xlrel._numerics.sampling import weighted_quantile
from xlrel._review import curves
from xlrel._review.assessment import Assessment
from xlrel._review.bounds import lasers_of, least_mean
from xlrel._review.design import Design, located, mission_shift, module_life
from xlrel._review.rates import rates_of

# Verdicts are decided between these scores of -6 and 0, where they lie closest.
_SCORES = np.concatenate([np.arange(-7.5, -6, 0.25), np.arange(-6, 0, 0.2), np.arange(0, 6.1, 0.4)])
WEAR = -special.log_ndtr(-_SCORES)
# Those scores, and between each two the one that is halfway in ln(wear).
_HALVES = np.insert(
    _SCORES, range(1, len(WEAR)), -special.ndtri_exp(-np.sqrt(WEAR[1:] * WEAR[:-1]))
)
RATE_COLUMNS = np.arange(0, len(WEAR), 2)
"""Those at which the ratios of a laser's failure rates are kept."""
MEAN_CHANNELS = (1, 4, 32, 1024)
"""Those for which the ratio of the mean life is kept."""


def takes_any_n(design: Design) -> bool:
    return design.scheme != "C" and not design.spares


def _of_a_row(design: Design) -> Design:
    return replace(design, n=1) if takes_any_n(design) else design


def column_of(design: Design) -> int:
    """Return the entry nearest to a design's own share that may fail."""
    wear = -np.log1p(-design.x) / (design.n if takes_any_n(design) else 1)
    return int(np.abs(np.log(WEAR / wear)).argmin())


def row_of(life: Life) -> Floats:
    return _never_flattering(_log_times(life))


def ratios_of(means: Sequence[float], row: Floats, rate: float = 0.0) -> Floats:
    """Return ln(mean / a sheet's sum over the row), for one mean or those of MEAN_CHANNELS."""
    lives = np.exp((row[1:] + row[:-1]) / 2)
    lives = -np.expm1(-rate * lives) / rate if rate else lives
    summed = -np.diff(np.exp(-np.outer(MEAN_CHANNELS[: len(means)], WEAR))) @ lives
    return np.resize(np.log(means / summed), len(MEAN_CHANNELS))


class Rows:
    """Those of some designs, in the mission of any assessment of one test.

    With one mode a mission only shifts each draw's module, which is therefore kept.
    """

    def __init__(self, designs: Sequence[Design], found: Assessment) -> None:
        self.designs = designs
        self._unshifted: dict[tuple[DrawnShapes, int, Design], Floats] = {}
        # The quick modules are good to a percent or so, and a steep failure rate needs better.
        quick = self._likeliest(found)[0]
        bare = (replace(_of_a_row(own), other_fit=0.0) for own in designs)
        exact = [_log_times(module_life(own, found.laser)) for own in bare]
        self._to_exact = np.array(exact) - [curves.at_scores(own[0], _HALVES) for own in quick]

    def estimates(self, found: Assessment) -> Floats:
        return _never_flattering(self._estimates(found))

    def bounds(self, found: Assessment) -> Floats:
        worst = [self._estimates(found), *self._quantiles(found, 1 - found.confidence)]
        return _never_flattering(np.min(worst, axis=0))

    def drawn_bounds(self, found: Assessment) -> Floats:
        return _never_flattering(np.min(self._quantiles(found, 1 - found.confidence), axis=0))

    def hopes(self, found: Assessment) -> Floats:
        if not found.evidence.shows_life:
            return self.estimates(found) + 100
        (hopeful,) = self._quantiles(found, found.confidence, 1)
        return np.maximum(self._estimates(found), hopeful)[:, ::2]

    def mean_ratios(self, found: Assessment) -> Floats:
        """Return ln(mean life / that of the row) for MEAN_CHANNELS: estimated, and then bounded."""
        estimated, bounded = self.estimates(found), self.bounds(found)
        likeliest = [
            (self._modules(list(map(_as_draws, own)), found, None), np.ones(1))
            for own in found.possible_modes
        ]
        drawn = [
            (self._modules(own, found, self._unshifted), _weight(own))
            for own in found.evidence.scenarios
        ]
        ratios = []
        for index, design in enumerate(self.designs):
            rate, means = design.other_fit / FIT_HOURS, []
            for own in _for_means(design):
                count = own.n if takes_any_n(design) else 1
                best, worst = (
                    [(curves.first_of(modules[index], count), weight) for modules, weight in each]
                    for each in (likeliest, drawn)
                )
                mean = min(float(curves.mean_lives(lives, rate)[0]) for lives, _ in best)
                bounds = [least_mean(*pair, 1 - found.confidence, rate) for pair in worst]
                means.append([mean, min([mean, *bounds])])
            pairs = zip(np.transpose(means), (estimated[index], bounded[index]), strict=True)
            ratios.append(np.concatenate([ratios_of(*pair, rate) for pair in pairs]))
        return np.array(ratios)

    def rate_ratios(self, found: Assessment) -> Floats:
        """Return ln(hazard's bound x age / wear) at RATE_COLUMNS, then the same of the average."""
        worst = [self._estimates(found), *self._quantiles(found, 1 - found.confidence)]
        ages = np.exp(np.clip(np.min(worst, axis=0)[0, 2 * RATE_COLUMNS], -200, 200))
        most = rates_of(found, ages)[1]
        ratios = np.array([most.hazard, most.average]) * ages / FIT_HOURS / WEAR[RATE_COLUMNS]
        return np.log(np.clip(np.nan_to_num(ratios, nan=1e6), 1e-6, 1e6)).reshape(1, -1)

    def _likeliest(self, found: Assessment) -> list[list[Floats]]:
        return [
            self._modules(list(map(_as_draws, own)), found, None) for own in found.possible_modes
        ]

    def _estimates(self, found: Assessment) -> Floats:
        each = [[own[0] for own in modules] for modules in self._likeliest(found)]
        quick = np.min([curves.at_scores(np.array(own), _HALVES) for own in each], axis=0)
        return quick + self._to_exact

    def _quantiles(self, found: Assessment, share: float, most: int | None = None) -> list[Floats]:
        return [
            curves.at_scores(
                np.array(
                    [
                        weighted_quantile(lives.T, _weight(draws), share)
                        for lives in self._modules(draws, found, self._unshifted)
                    ]
                ),
                _HALVES,
            )
            for draws in found.evidence.scenarios[:most]
        ]

    def _modules(
        self,
        draws: Sequence[Draws],
        found: Assessment,
        kept: dict[tuple[DrawnShapes, int, Design], Floats] | None,
    ) -> list[Floats]:
        """Those that are not `kept` are of single models, which have no doubt of their lot."""
        design, stresses = found.design, found.evidence.stresses
        designs = list(map(_of_a_row, self.designs))
        if kept is None:
            places = [d.location + mission_shift(design, stresses, d.coefficients) for d in draws]
        else:
            places = [located(own, design, stresses) for own in draws]
        if kept is None or len(draws) > 1:
            return list(map(lasers_of(draws, places, design).modules, designs))
        keys = [(draws[0].shapes, id(draws[0].lot_spread), own) for own in designs]
        if keys[0] not in kept:
            modules = map(lasers_of(draws, [0 * places[0]], design).modules, designs)
            kept.update(zip(keys, modules, strict=True))
        return [kept[key] + places[0][:, None] for key in keys]


def _weight(draws: Sequence[Draws]) -> Floats:
    return np.prod([own.weight for own in draws], axis=0)


def _as_draws(mode: FittedMode) -> Draws:
    shapes = DrawnShapes(mode.population, mode.split(mode.natural[None])[2])
    own = np.array([mode.location]), mode.coefficients[:, None], np.array([mode.lot_spread or 0.0])
    return Draws(shapes, *own, np.ones(1), {})


def _log_times(life: Life) -> Floats:
    return np.log(np.clip(life.quantile(special.ndtr(_HALVES)), 1e-130, 1e130))


def _never_flattering(halves: Floats) -> Floats:
    """Keep every second time, so low that no straight line between two is later than the third."""
    halves = np.maximum.accumulate(np.clip(halves, -300, 300), axis=-1)
    excess = np.maximum((halves[..., :-2:2] + halves[..., 2::2]) / 2 - halves[..., 1::2], 0)
    padded = np.pad(excess, [(0, 0)] * (halves.ndim - 1) + [(1, 1)])
    return halves[..., ::2] - np.maximum(padded[..., 1:], padded[..., :-1])


def _for_means(design: Design) -> list[Design]:
    return [replace(design, n=n) for n in MEAN_CHANNELS] if takes_any_n(design) else [design]
