"""The likelihood of life data, under any modes, clocks, populations and lots.

With S the product of the modes' survivals and h a mode's hazard on test, a row adds the log of

    S(t)                 for a survivor
    h(t) S(t)            for a failure at t, summed over the modes that it may have had
    integral of h S      for a failure between two inspections, summed likewise

less that of S(entry). A lot's rows share one shift of log time, which is integrated out. An assumed
coefficient adds its normal term.
"""

from collections.abc import Sequence
from functools import partial
from itertools import accumulate

import numpy as np

from xlrel._distributions import Population
from xlrel._errors import InputError
from xlrel._model import lots
from xlrel._model.condensing import group_keys, mode_key
from xlrel._model.data import LifeData
from xlrel._model.modes import Mode
from xlrel._model.rows import sorted_rows
from xlrel._numerics.arrays import Floats, log1mexp
from xlrel._stress import count_assumed, log_prior

# Larger arrays leave the cache, and come from the system afresh each time.
_MOST_TERMS = 16_000
# The pieces in which an interval's failures are shared among modes. They are even in the cube root
# of time, since an interval from 0 may hold hazards that are infinite there.
_PIECES = np.linspace(0, 1, 33)


class Likelihood:
    """A function of the modes' natural parameters in a row, and last the variance between lots.

    The variance is there only if the data have several lots.
    """

    def __init__(
        self, data: LifeData, modes: Sequence[Mode[Population]], merge: bool = True
    ) -> None:
        self.modes, self.lots, self._compete = modes, data.lot_count, len(modes) > 1
        keys = [*group_keys(data), *[mode_key(data)] * self._compete]
        self.rows = rows = sorted_rows(data, keys if merge else None)
        ends = accumulate(mode.size for mode in modes)
        self.places = [slice(end - mode.size, end) for end, mode in zip(ends, modes, strict=True)]
        placed = zip(modes, self.places, strict=True)
        self._assuming = [(mode, place) for mode, place in placed if count_assumed(mode.stresses)]
        self.inspected = slice(rows.before.start, rows.between.stop)
        times, owners = [rows.times, rows.upper], [rows.origin, rows.origin[rows.between]]
        if self._compete:
            self._possible = possible_causes(data, modes)[:, None, rows.origin]
            self._possible[..., rows.entered] = True
            inspected = rows.origin[self.inspected]
            lower, upper = data.lower[inspected, None], data.upper[inspected, None]
            roots = np.cbrt(lower) + (np.cbrt(upper) - np.cbrt(lower)) * _PIECES
            self.piece_ends = np.clip(roots**3, lower, upper)
            times.append(self.piece_ends.ravel())
            owners.append(inspected.repeat(len(_PIECES)))
        self._owners = np.concatenate(owners)
        self._clocks = [mode.clock(data, np.concatenate(times), self._owners) for mode in modes]
        if self.lots > 1:
            self._lot_of = data.lot_numbers[self._owners]
            self._by_lot = (of_rows := self._lot_of[: len(rows.times)]).argsort(kind="stable")
            self._lot_starts = np.unique(of_rows[self._by_lot], return_index=True)[1]
            self._seen = np.unique(of_rows)

    def __call__(self, natural: Floats) -> Floats:
        """Return the log likelihood by point and neighbour."""
        flat = natural.reshape(-1, natural.shape[-1])
        values = self.of_data(flat) if self.lots < 2 else self._over_lots(natural)[0]
        if self._assuming:
            values = values.ravel() + self.of_assumptions(flat)
        return values.reshape(natural.shape[:-1])

    def roughly(self, natural: Floats) -> Floats:
        """Return it for rows that lie far apart, with a quick integral over each lot."""
        if self.lots < 2:
            return self(natural)
        found = lots.rough_integrals(partial(self._of_lots, natural), len(natural), self.lots)
        return found.sum(axis=1) + self.of_assumptions(natural)

    def of_data(self, natural: Floats) -> Floats:
        """Return it for rows of parameters, in a middling lot and without the assumptions."""
        if len(natural) > 2 and len(natural) * len(self._owners) > _MOST_TERMS:
            return np.concatenate([self.of_data(natural[b]) for b in self._batches(len(natural))])
        return np.asarray(np.einsum("kn,n->k", self._terms(natural), self.rows.weight))

    def of_assumptions(self, natural: Floats) -> Floats | int:
        return sum(
            log_prior(mode.stresses, mode.split(natural[:, place])[1])
            for mode, place in self._assuming
        )

    def lot_shifts(self, natural: Floats) -> Floats:
        """Return each lot's expected shift of log life, under one model."""
        if self.lots < 2:
            return np.zeros(1)
        return np.sqrt(natural[-1]) * self._over_lots(natural[None, None])[1][0, 0]

    def causes(self, natural: Floats) -> tuple[Floats, Floats]:
        """Return each mode's share of each row's failures, and of each piece of the intervals."""
        shift = self.lot_shifts(natural)[self._lot_of] if self.lots > 1 else 0.0
        tails = self._tails(natural[None], shift)
        logs = self._log_causes(*tails)[:, 0]
        shares = np.nan_to_num(np.exp(logs - np.logaddexp.reduce(logs)))
        shares[:, self.rows.survived] = 0
        return shares, np.nan_to_num(_failed_in_pieces(self._at_piece_ends(tails[0]))[:, 0])

    def _over_lots(self, natural: Floats) -> tuple[Floats, Floats]:
        """Return the log likelihoods, and the lots' expected standard shifts."""
        points, neighbours, size = natural.shape
        found = lots.nodes(partial(self._of_lots, natural[:, 0]), points, self.lots)
        scores, log_weights = (part.repeat(neighbours, axis=0) for part in found)
        logs = self._of_lots(natural.reshape(-1, size), scores) + log_weights
        by_lot = lots.log_sums(logs := np.fmax(logs, -np.inf))
        expected = (np.exp(logs - by_lot[:, None]) * scores).sum(axis=1)
        return by_lot.sum(axis=1), expected.reshape(points, neighbours, -1)

    def _of_lots(self, natural: Floats, scores: Floats) -> Floats:
        shifts = (np.sqrt(natural[:, -1:, None]) * scores).reshape(-1, self.lots)
        natural, found = natural.repeat(scores.shape[1], axis=0), np.zeros(shifts.shape)
        for batch in self._batches(len(natural)):
            terms = self._terms(natural[batch], shifts[batch][:, self._lot_of]) * self.rows.weight
            found[batch, self._seen] = np.add.reduceat(terms[:, self._by_lot], self._lot_starts, 1)
        return found.reshape(scores.shape)

    def _batches(self, count: int) -> list[slice]:
        size = max(_MOST_TERMS // len(self._owners), 2)
        return [slice(first, first + size) for first in range(0, count, size)]

    def _terms(self, natural: Floats, shift: Floats | float = 0.0) -> Floats:
        """Return the log likelihood of one unit of each row, for each row of parameters."""
        rows, count = self.rows, len(self.rows.times)
        alive, densities = self._tails(natural, shift)
        logs = np.sum(alive, axis=0) if self._compete else alive[0]
        if rows.before.stop > rows.before.start:
            logs[:, rows.before] = log1mexp(logs[:, rows.before])
        if len(rows.upper):
            fall = logs[:, count : count + len(rows.upper)] - logs[:, rows.between]
            logs[:, rows.between] += log1mexp(fall)
        terms = logs[:, :count]
        if self._compete:
            terms += np.logaddexp.reduce(self._log_causes(alive, densities))
        else:
            terms[:, rows.exact] = densities[0]
        return rows.guarded(terms)

    def _tails(self, natural: Floats, shift: Floats | float) -> tuple[list[Floats], list[Floats]]:
        """Return each mode's log survival to every time, and its log density at the exact ones."""
        exact, alive, densities = self.rows.exact, [], []
        first = 0 if self._compete else exact.stop
        for mode, place, clock in zip(self.modes, self.places, self._clocks, strict=True):
            location, coefficients, shapes = mode.split(natural[:, place])
            ages = clock.log_ages(coefficients)
            u = ages - (location if self.lots < 2 else location + shift)
            per_time = clock.log_rates(coefficients, ages, exact)
            densities.append(mode.population.log_density(u[:, exact], shapes))
            densities[-1] += per_time
            if first < u.shape[1]:
                u[:, first:] = mode.population.log_sf(u[:, first:], shapes)
            alive.append(u)
        return alive, densities

    def _log_causes(self, alive: list[Floats], densities: list[Floats]) -> Floats:
        """Return by mode the log hazard of exact failures, and the log share of inspected ones."""
        exact, logs = self.rows.exact, np.zeros((len(alive), len(alive[0]), len(self.rows.times)))
        logs[..., exact] = [
            own - log_sf[:, exact] for own, log_sf in zip(densities, alive, strict=True)
        ]
        logs[1:, :, self.rows.survived] = -np.inf
        if self.piece_ends.size:
            ends = self._at_piece_ends(alive)
            fine, coarse = (_failed_in_pieces(ends[..., ::k]).sum(axis=-1) for k in (1, 2))
            # Richardson's step takes out the error of the pieces, which goes as their square.
            shares = np.log(fine) + np.nan_to_num(np.log(fine / coarse), posinf=0, neginf=0) / 3
            logs[..., self.inspected] = shares - np.logaddexp.reduce(shares)
        return np.where(self._possible, logs, -np.inf)

    def _at_piece_ends(self, alive: list[Floats]) -> Floats:
        first = len(self._owners) - self.piece_ends.size
        ends = np.array([own[:, first:] for own in alive])
        return np.where(
            self.piece_ends > 0, ends.reshape(*ends.shape[:2], *self.piece_ends.shape), 0
        )


def _failed_in_pieces(alive: Floats) -> Floats:
    """Share each piece's failures by the modes' cumulative hazards in it, given log survivals."""
    alive = np.maximum(alive, -1e100)
    spent, before = np.maximum(-np.diff(alive), 0), alive.sum(axis=0)
    whole = spent.sum(axis=0) + 1e-300
    return spent * (np.exp(before[..., :-1] - before[..., :1]) * -np.expm1(-whole) / whole)


def possible_causes(
    data: LifeData, modes: Sequence[Mode[Population]]
) -> np.typing.NDArray[np.bool_]:
    """Tell for each mode which rows it may have ended. A failure without a label may be any's."""
    names = [mode.name.casefold() for mode in modes]
    if len(set(names)) < len(names) or not names:
        raise InputError("each mechanism needs a name of its own", "mechanisms")
    if strangers := [label for label in data.mode_names() if label.casefold() not in names]:
        raise InputError(
            f'the mode "{strangers[0]}" is in the data, but is not among the mechanisms',
            "mechanisms",
        )
    labels = np.array([label.casefold() for label in data.modes or [""] * len(data.lower)])
    return np.array([(labels == name) | (labels == "") | ~data.failed for name in names])
