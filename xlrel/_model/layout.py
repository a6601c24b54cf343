"""The free parameters of a model, theta, and the natural ones that they stand for."""

import math
from collections.abc import Sequence

import numpy as np

from xlrel._distributions import Population
from xlrel._inference.maximum import LogLikelihood
from xlrel._inference.space import CLOSED_BELOW, Range, Space
from xlrel._model.data import LifeData
from xlrel._model.likelihood import Likelihood, possible_causes
from xlrel._model.modes import Mode
from xlrel._numerics.arrays import Floats
from xlrel._stress import are_uncertain, assumed, inverse_sds

# A coefficient that gives this ln(factor) across the levels on test stands for an infinite one.
_WIDEST_SPAN = 80.0


class Layout:
    """Theta has for each mode a location, the uncertain coefficients and the free shapes.

    The location is that at the middle of the mode's failures, where the data pin it down. Last
    comes the variance between lots, if there are any. `scales` are the modes' rough ones.
    """

    def __init__(
        self, data: LifeData, modes: Sequence[Mode[Population]], scales: Sequence[float]
    ) -> None:
        self.data, self.modes, lots = data, modes, data.lot_count
        size = sum(mode.size for mode in modes) + (lots > 1)
        self._known, self._centring = np.zeros(size), np.zeros((size, size))
        self.locations: list[int] = []
        """The place of each mode's location in theta."""
        free: list[tuple[int, Range, float]] = []
        at = 0
        causes = possible_causes(data, modes) if len(modes) > 1 else [True]
        for mode, scale, possible in zip(modes, scales, causes, strict=True):
            failures = data.count * data.failed * possible
            error, shapes_at = failures.sum() ** -0.5, at + 1 + len(mode.stresses)
            self.locations.append(len(free))
            free.append((at, Range(), scale * max(error, (lots > 1) / math.sqrt(lots))))
            if mode.stresses:
                clock = mode.clock(data, data.last_seen)
                self._centring[at + 1 : shapes_at, at] = clock.last_shifts @ failures * error**2
                self._known[at + 1 : shapes_at] = given = assumed(mode.stresses)
                spans = np.maximum(np.ptp(clock.seen_shifts, axis=1), inverse_sds(mode.stresses))
                for place in are_uncertain(mode.stresses).nonzero()[0].tolist():
                    span = spans[place] or 1.0
                    limits = Range(*given[place] + np.array([-1, 1]) * _WIDEST_SPAN / span)
                    free.append((at + 1 + place, limits, 2 * scale * error / span))
            for place, own in enumerate(mode.population.ranges):
                self._known[shapes_at + place] = mode.known.get(place, 0.0)
                free += [(shapes_at + place, own, error)] * (place not in mode.known)
            at += mode.size
        if lots > 1:
            free.append((at, Range(0.0, closed=CLOSED_BELOW), min(scales) ** 2 / math.sqrt(lots)))
        places, ranges, errors = zip(*free, strict=True)
        self._free, self.space = list(places), Space(ranges, errors)
        self._known[self._free] = 0
        uncentring = np.eye(size) - self._centring
        self._matrix, self._offset = uncentring[self._free], self._known @ uncentring

    def natural(self, theta: Floats) -> Floats:
        return theta @ self._matrix + self._offset

    def theta(self, natural: Floats) -> Floats:
        return (natural + natural @ self._centring)[..., self._free]

    def likelihood(self, data: LifeData | None = None) -> LogLikelihood:
        """Return that of theta: on the layout's own data, or on a condensed form of them."""
        of_natural = Likelihood(data or self.data, self.modes)
        return lambda theta: of_natural(self.natural(theta))
