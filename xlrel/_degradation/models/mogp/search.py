"""The multi-output Gaussian process, regularised or in the free form of Wu and others."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlrel._degradation.models.mogp.gaussian import (
    LOG_VARIANCE_LIMITS,
    GaussianProcess,
    Points,
    Prediction,
    gaussian_term,
    noise_kernel,
    of_changes,
    trend_kernels,
)
from xlrel._degradation.paths import Loss
from xlrel._errors import InputError
from xlrel._numerics.arrays import Floats

FORMS = ("shared", "free")
_MOST_POINTS = {"shared": 1000, "free": 500}
# Its correlations grow as the square of the units.
_MOST_UNITS = 500
_SHARED_START = np.log([1, 0.1, 0.1, 0.001])
_OWN_START = np.log([0.01, 0.003, 0.003, 0.003, 0.03, 0.003, 0.001])
_JITTER = 1e-9


def fit_mogp(units: Sequence[Loss], form: str | None) -> GaussianProcess:
    """Fit one form, or choose by BIC where the readings are many enough for the free one."""
    if len(units) > _MOST_UNITS:
        raise InputError(
            f'"mogp" takes {_MOST_UNITS} units of a cell, not {len(units):,}: so many show their '
            'trend without it, under "drift" or "paths"',
            "model",
        )
    if form is not None:
        return (SharedPlusOwn if form == "shared" else FreeForm)(units)
    shared, count = SharedPlusOwn(units), len(units)
    if count < 2 or not 5 * count * (count + 1) <= shared.readings <= _MOST_POINTS["free"]:
        return shared
    return min(shared, FreeForm(units), key=lambda process: process.bic)


def _check_size(form: str, count: int) -> None:
    if count > _MOST_POINTS[form]:
        raise InputError(
            f'the "{form}" form of "mogp" takes {_MOST_POINTS[form]} distinct readings of a cell, '
            f"not {count}: read the units at common times, or thin the readings"
        )


def _joined(points: Sequence[Points]) -> Points:
    times, starts = map(np.concatenate, zip(*points, strict=True))
    return times, starts


class SharedPlusOwn(GaussianProcess):
    """Each loss is a curve that the cell shares, plus one of the unit's own.

    Beside the trends, a unit's own part may scale the cell's mean curve or stretch it in time.
    Units with the same times split into their mean and independent contrasts, so the cost does not
    grow with their number.
    """

    name = "shared"

    def __init__(self, units: Sequence[Loss]) -> None:
        super().__init__(units)
        by_times: dict[bytes, list[Loss]] = {}
        for unit in units:
            by_times.setdefault(unit.times.tobytes(), []).append(unit)
        groups = list(by_times.values())
        self._points = [self.points(group[0]) for group in groups]
        self._all = _joined(self._points)
        _check_size(self.name, len(self._all[0]))
        changes = [np.array([unit.change[1:] for unit in group]).T / self.size for group in groups]
        self._counts = [len(group) for group in groups]
        self._means = np.concatenate([change.mean(axis=1) for change in changes])
        self._contrasts = [change - change.mean(axis=1, keepdims=True) for change in changes]
        ends = np.cumsum([len(times) for times, _ in self._points])
        self._blocks = [
            slice(end - len(change), end) for end, change in zip(ends, changes, strict=True)
        ]
        self._shared = of_changes(trend_kernels, self._all, self._all)
        # The first pass only smooths the mean curve, on which the units' own kernels are built.
        self._guide = np.zeros((4, len(self._means)))
        self._adopt(np.append(_SHARED_START, _OWN_START))
        self._guide = np.exp(_SHARED_START)[:, None] * self._weights
        self._own = [of_changes(self._own_kernels, points, points) for points in self._points]
        start = np.append(_SHARED_START, _OWN_START)
        self._adopt(self.maximise(self._likelihood, start, [LOG_VARIANCE_LIMITS] * len(start)))

    def predict(self, unit: Loss, times: Floats) -> Prediction:
        known, wanted = self.points(unit), self.points(unit, times)
        both, count = _joined([known, wanted]), len(known[0])
        link = np.tensordot(self._shared_variances, of_changes(trend_kernels, both, self._all), 1)
        shared_mean = link @ self._weights
        shared = np.tensordot(self._shared_variances, of_changes(trend_kernels, both, both), 1)
        shared -= link @ np.linalg.solve(self._covariance, link.T)
        # A forecast is of a new reading, whose noise is its own even at a time that was read.
        parts = of_changes(self._own_kernels, both, both)
        parts[-1] = 1 + np.diag(np.arange(len(both[0])) < count)
        own = np.tensordot(self._own_variances, parts, 1) + _JITTER * np.eye(len(both[0]))
        gain = np.linalg.solve(own[:count, :count], own[:count, count:]).T
        mean = shared_mean[count:] + gain @ (unit.change[1:] / self.size - shared_mean[:count])
        blend = np.hstack([-gain, np.eye(len(times))])
        shared_left, own_left = (
            np.maximum(((blend @ part) * blend).sum(axis=1), 0) for part in (shared, own)
        )
        return Prediction(
            mean * self.size,
            shared_left * self.size**2,
            own_left * self.size**2,
            self._own_variances[-1] * self.size**2,
        )

    def correlations(self) -> Floats:
        end = np.ones(1), np.full(1, self._all[1].min())
        shared = self._shared_variances @ of_changes(trend_kernels, end, end).ravel()
        own = self._own_variances[:-1] @ of_changes(self._own_kernels, end, end).ravel()[:-1]
        return np.where(np.eye(len(self.units), dtype=bool), 1, shared / (shared + own))

    def _own_kernels(self, a: Floats, b: Floats) -> Floats:
        shapes = [
            np.multiply.outer(*pair)
            for pair in zip(self._mean_shapes(a), self._mean_shapes(b), strict=True)
        ]
        return np.concatenate([trend_kernels(a, b), shapes, noise_kernel(a, b)])

    def _mean_shapes(self, times: Floats) -> tuple[Floats, Floats]:
        """Return the cell's mean curve, and how it changes when time is stretched."""
        distinct, where = np.unique(times, return_inverse=True)
        stretched = np.concatenate([distinct, distinct * 1.2, distinct / 1.2])
        links = trend_kernels(stretched, self._all[0]) - trend_kernels(stretched, self._all[1])
        curve, later, earlier = np.split(np.einsum("kab,kb->a", links, self._guide), 3)
        return curve[where], (later - earlier)[where] / (2 * np.log(1.2))

    def _covariances(
        self, variances: Floats, own_parts: Sequence[Floats]
    ) -> tuple[Floats, list[Floats]]:
        """Return the covariance of the groups' means, and of one unit's own part in each group."""
        own = [
            np.einsum("k,kab->ab", variances[4:], parts) + _JITTER * np.eye(parts.shape[1])
            for parts in own_parts
        ]
        whole = np.einsum("k,kab->ab", variances[:4], self._shared)
        for block, count, part in zip(self._blocks, self._counts, own, strict=True):
            whole[block, block] += part / count
        return whole, own

    def _adopt(self, theta: Floats) -> None:
        self._shared_variances, self._own_variances = np.split(np.exp(theta), [4])
        own = [of_changes(self._own_kernels, points, points) for points in self._points]
        self._covariance = self._covariances(np.exp(theta), own)[0]
        self._weights = np.linalg.solve(self._covariance, self._means)

    def _likelihood(self, theta: Floats) -> tuple[float, Floats]:
        whole, own = self._covariances(np.exp(theta), self._own)
        value, slope = gaussian_term(whole, self._means[:, None])
        by_own = np.zeros(len(_OWN_START))
        for index, (block, count) in enumerate(zip(self._blocks, self._counts, strict=True)):
            own_slope = slope[block, block] / count
            if count > 1:
                more, contrast_slope = gaussian_term(own[index], self._contrasts[index], count - 1)
                value += more - len(own_slope) * np.log(count) / 2
                own_slope = own_slope + contrast_slope
            by_own += np.einsum("kab,ab->k", self._own[index], own_slope)
        return value, np.append(np.einsum("kab,ab->k", self._shared, slope), by_own) * np.exp(theta)


class _Covariances(NamedTuple):
    variances: Floats
    triangle: Floats
    of_time: Floats
    whole: Floats


class FreeForm(GaussianProcess):
    """cov(y_i(t), y_j(t')) = Kc[i, j] Kt(t, t') + noise, where Kc = L L' and L is triangular."""

    name = "free"

    def __init__(self, units: Sequence[Loss]) -> None:
        super().__init__(units)
        _check_size(self.name, self.readings)
        count = len(units)
        self._all = _joined([self.points(unit) for unit in units])
        self._owner = np.repeat(np.arange(count), [len(unit.times) - 1 for unit in units])
        self._changes = np.concatenate([unit.change[1:] for unit in units])[:, None] / self.size
        self._time = of_changes(trend_kernels, self._all, self._all)
        self._noise = np.equal.outer(self._owner, self._owner) + np.eye(self.readings)
        self._lower = np.tril_indices(count)
        triangle = np.linalg.cholesky(0.95 + 0.05 * np.eye(count))[self._lower]
        start = np.concatenate([_SHARED_START, _OWN_START[-1:], triangle])
        bounds = [LOG_VARIANCE_LIMITS] * 5 + [(-10.0, 10.0)] * len(triangle)
        self._theta = self.maximise(self._likelihood, start, bounds)

    def predict(self, unit: Loss, times: Floats) -> Prediction:
        variances, triangle, _, covariance = self._covariances(self._theta)
        index, wanted = self.units.index(unit), self.points(unit, times)
        between = (triangle @ triangle.T)[index]
        link = (
            np.tensordot(variances[:4], of_changes(trend_kernels, wanted, self._all), 1)
            * between[self._owner]
        )
        link += variances[4] * (self._owner == index)
        prior = (
            between[index]
            * np.tensordot(variances[:4], of_changes(trend_kernels, wanted, wanted), 1).diagonal()
        )
        gain = np.linalg.solve(covariance, link.T).T
        left = np.maximum(prior + variances[4] - (gain * link).sum(axis=1), 0) * self.size**2
        share = float(np.clip(self.correlations()[index].mean(), 0, 1))
        return Prediction(
            (gain @ self._changes)[:, 0] * self.size,
            left * share,
            left * (1 - share),
            variances[4] * self.size**2,
        )

    def correlations(self) -> Floats:
        triangle = self._covariances(self._theta).triangle
        rows = triangle / np.linalg.norm(triangle, axis=1, keepdims=True)
        return rows @ rows.T

    def _covariances(self, theta: Floats) -> _Covariances:
        """Return the variances, L, Kt and the whole covariance."""
        variances, triangle = np.exp(theta[:5]), np.zeros((len(self.units),) * 2)
        triangle[self._lower] = theta[5:]
        time = np.einsum("k,kab->ab", variances[:4], self._time)
        between = (triangle @ triangle.T)[np.ix_(self._owner, self._owner)]
        return _Covariances(
            variances, triangle, time, between * time + (variances[4] + _JITTER) * self._noise
        )

    def _likelihood(self, theta: Floats) -> tuple[float, Floats]:
        variances, triangle, time, covariance = self._covariances(theta)
        value, slope = gaussian_term(covariance, self._changes)
        between = (triangle @ triangle.T)[np.ix_(self._owner, self._owner)]
        by_variance = np.append(
            np.einsum("kab,ab->k", self._time, slope * between), (slope * self._noise).sum()
        )
        firsts = self._owner.searchsorted(np.arange(len(self.units)))
        by_between = np.add.reduceat(np.add.reduceat(slope * time, firsts, 0), firsts, 1)
        return value, np.append(by_variance * variances, (2 * by_between @ triangle)[self._lower])
