"""The regression ln(life) = location + coefficients . x + scale z, with any censoring.

It is written in z = tau y - gamma . (1, x), with tau = 1 / scale. In gamma and tau the log
likelihood is concave, so Newton's method finds its one maximum whenever that exists, and whether it
exists is a linear question. With late entry it is concave in gamma only, and so it is with a
coefficient that is assumed with a standard deviation.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from xlrel._concave.existence import check_maximum_exists
from xlrel._concave.sample import Sample
from xlrel._distributions import Family
from xlrel._distributions.weibull import SMALLEST_EXTREME
from xlrel._errors import AccuracyError, NoEstimateError
from xlrel._model.condensing import glimpsed
from xlrel._model.data import LifeData
from xlrel._numerics.arrays import Floats
from xlrel._stress import Stress, departed, free_names

# With late entry, a scale beyond this stands for an infinite one.
WIDEST_SCALE = 100.0
# Newton's method also stops where the likelihood is flatter than this, which is no peak.
_LEAST_INFORMATION = 1e-6


class Regression:
    """The fitted model. `theta` is gamma, then tau unless the scale is fixed.

    Inside, y and x are centred on the failures and scaled, so that no unit of measure matters.
    """

    def __init__(
        self,
        data: LifeData,
        family: Family,
        scale: float | None,
        stresses: Sequence[Stress] = (),
        merge: bool = True,
    ) -> None:
        self._data = data
        self.sample = sample = Sample.of(data, stresses, merge)
        self.family, self.fixed_scale, self.stresses = family, scale, stresses
        self._assumed = 1 + sample.inverse_sds.nonzero()[0]
        self.is_concave = scale is not None or not (sample.has_late_entry or self._assumed.size)
        self._standardise()
        lower, upper = self.design, self.design_upper
        if self._assumed.size:
            lower, upper = (np.delete(design, self._assumed, 0) for design in (lower, upper))
        check_maximum_exists(sample, lower, upper, scale is None, free_names(stresses))
        with np.errstate(all="ignore"):
            self.theta, self.loglik, self.information = self._maximise()
        ratios = self.numerators @ self.theta / (tau := float(self.tau(self.theta)))
        self.location, self.scale = float(ratios[0] + self.y_centre), scale or self.y_unit / tau
        self.departures: Floats = ratios[1:]
        """How far each uncertain coefficient lies from its assumed value."""
        self.coefficients = departed(stresses, self.departures)

    @property
    def natural(self) -> Floats:
        """Return the natural parameters of its mode."""
        return np.array([self.location, *self.coefficients, math.log(self.scale)])

    @cached_property
    def stand_in(self) -> Callable[[Floats], Floats] | None:
        """Return nearly the log likelihood of rows of theta, if glimpses make that quicker."""
        if (few := glimpsed(self._data, self.scale)) is self._data:
            return None
        try:
            other = Regression(few, self.family, self.fixed_scale, self.stresses)
        except (NoEstimateError, AccuracyError):
            return None
        # Both are centred on the same failures, but their units differ.
        size, onto = len(self.numerators), np.eye(len(self.theta))
        onto[:size] = np.linalg.solve(other.numerators[:, :size], self.numerators)
        onto *= other.y_unit / self.y_unit
        return lambda theta: other.evaluate(theta @ onto.T)[0] + (self.loglik - other.loglik)

    def tau(self, theta: Floats) -> Floats:
        if self.fixed_scale is None:
            return theta[..., -1]
        return np.full(theta.shape[:-1], self.y_unit / self.fixed_scale)

    def evaluate(self, theta: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the log likelihood, its gradient and minus its Hessian, for each row of theta."""
        sample, design, weight = self.sample, self.design, self.sample.weight
        z = np.einsum("kp,pn->kn", theta, design)
        if self.fixed_scale is not None:
            z += self._offset
        tau = self.tau(theta)
        value = self._exact_weight * np.log(tau / self.y_unit) + sample.log_jacobian
        gradient, information = np.zeros(theta.shape), np.zeros((*theta.shape, theta.shape[1]))
        for rows, (term, slope, curvature) in sample.single_terms(self.family, z):
            if sample.has_late_entry and rows == sample.survived:
                term = sample.guarded(term.copy(), rows.start)
            value += np.einsum("kn,n->k", term, weight[rows])
            gradient += np.einsum("kn,pn->kp", slope, self._weighted[:, rows])
            information -= np.einsum("kn,pqn->kpq", curvature, self._products[:, :, rows])
        if sample.y_upper.size:
            low, high, w = design[:, sample.between], self.design_upper, weight[sample.between]
            z_upper = theta @ high + self._offset_upper
            term, by_low, by_high, low_twice, high_twice = self.family.between(
                z[:, sample.between], z_upper
            )
            value += term @ w
            gradient += (by_low * w) @ low.T + (by_high * w) @ high.T
            mixed = np.einsum("kn,pn,qn->kpq", by_low * by_high * w, low, high)
            information += mixed + mixed.transpose(0, 2, 1)
            for twice, side in ((low_twice, low), (high_twice, high)):
                information -= np.einsum("kn,pn,qn->kpq", twice * w, side, side)
        if self.fixed_scale is None:
            gradient[:, -1] += self._exact_weight / tau
            information[:, -1, -1] += self._exact_weight / tau**2
        if self._assumed.size:
            self._add_assumptions(theta, value, gradient, information)
        return value, gradient, information

    def _add_assumptions(
        self, theta: Floats, value: Floats, gradient: Floats, information: Floats
    ) -> None:
        """Add each assumed coefficient's normal term, in place."""
        tau = self.tau(theta)[:, None]
        scores = theta @ self.assumption_scores.T / tau
        slopes = self.assumption_scores / tau[..., None]
        if self.fixed_scale is None:
            slopes[..., -1] = -scores / tau
        pull = np.einsum("ka,kap->kp", scores, slopes)
        value -= (scores**2).sum(axis=1) / 2
        gradient -= pull
        information += np.einsum("kap,kaq->kpq", slopes, slopes)
        if self.fixed_scale is None:
            information[:, -1] -= pull / tau
            information[:, :, -1] -= pull / tau

    def _standardise(self) -> None:
        sample = self.sample
        if not (failed := (failures := sample.failures).sum()):
            raise NoEstimateError(
                "no unit has failed, so the life has no estimate; fix the shape (and each "
                "coefficient) to get a lower bound, or use FIT_BOUND",
                "shape",
            )
        columns = np.concatenate([sample.x, sample.y[None]])
        centres = np.einsum("pn,n->p", columns, failures) / failed
        columns -= centres[:, None]
        units = np.abs(columns).max(axis=1)
        units[units < 1e-12 * np.abs(centres) + 1e-300] = np.inf
        self.y_centre, self.y_unit = (
            float(centres[-1]),
            float(units[-1]) if units[-1] < np.inf else 1.0,
        )
        for place in self._assumed - 1:
            spread = units[place] if units[place] < np.inf else 0.0
            units[place] = max(spread, self.y_unit * sample.inverse_sds[place])
        y, y_upper = columns[-1] / self.y_unit, (sample.y_upper - self.y_centre) / self.y_unit
        design = np.empty((len(columns) + 1, len(y)))
        design[0], design[1:-1], design[-1] = -1, columns[:-1] / -units[:-1, None], y
        upper = np.concatenate([design[:-1, sample.between], y_upper[None]])
        size = len(design) - (self.fixed_scale is not None)
        self.design, self.design_upper = design[:size], upper[:size]
        known_tau = self.y_unit / self.fixed_scale if self.fixed_scale else 0.0
        self._offset, self._offset_upper = known_tau * y, known_tau * y_upper
        self._y, self._failures, self._exact_weight = y, failures, sample.exact_weight
        self._weighted = self.design * sample.weight
        self._products = self._weighted[:, None] * self.design
        # Row i, times theta over tau, is the location's distance from y_centre, or a coefficient.
        self.numerators = self.y_unit * np.eye(len(design) - 1, size)
        self.numerators[1:] /= units[:-1, None]
        self.numerators[0] -= centres[:-1] @ self.numerators[1:]
        # Each row, times theta over tau, is an assumed coefficient's departure in sds.
        self.assumption_scores = (self.numerators[1:] * sample.inverse_sds[:, None])[
            self._assumed - 1
        ]

    def _start(self) -> Floats:
        """Start from a line through the failures, moved so that as many are expected as seen."""
        x, y, failures = -self.design[: len(self.numerators)], self._y, self._failures
        weighted = x * failures
        gram = np.einsum("pn,qn->pq", weighted, x) + 1e-3 * np.eye(len(x))
        gram += 0.1 * (self.assumption_scores.T @ self.assumption_scores)[: len(x), : len(x)]
        line = np.linalg.solve(gram, np.einsum("pn,n->p", weighted, y))
        residual = y - np.einsum("p,pn->n", line, x)
        spread = math.sqrt((residual * residual * failures).sum() / failures.sum())
        tau = 1 / max(spread, np.abs(residual).max() / 12, 1e-9) if spread > 1e-3 else 1.0
        tau = float(self.tau(line)) if self.fixed_scale else tau
        line *= tau
        top = tau * residual.max()
        expected = (np.exp(tau * residual - top) * np.maximum(self.sample.weight, 0)).sum()
        line[0] += self.family.start_shift(top + math.log(expected / failures.sum()))
        if self.sample.has_late_entry and not self.fixed_scale and tau > 2 * self.y_unit:
            # A narrow start may leave no unit alive at its entry.
            line, tau = line * 2 * self.y_unit / tau, 2 * self.y_unit
        return line if self.fixed_scale else np.append(line, tau)

    def _weibull_start(self) -> Floats:
        """Without stresses the location has a closed form, which leaves a quick search in tau."""
        top, failures = float(self._y.max()), self._exact_weight
        below = self._y - top
        powers = np.array([self.sample.weight, self.sample.weight * below, below])
        powers[2] *= powers[1]
        # The failures' scatter gives a first tau, unless they are too few to show it.
        seen = self._y[self.sample.exact]
        next_tau = 3.0 if len(seen) < 20 else 1 / max(math.sqrt(seen @ seen / len(seen)), 0.05)
        for _ in range(12):
            tau = next_tau
            total, first, second = np.einsum("pn,n", powers, np.exp(tau * below)).tolist()
            mean, variance = first / total, second / total - (first / total) ** 2
            step = (1 / tau - top - mean) / (1 / tau**2 + max(variance, 0))
            if abs(step) < 1e-6 * tau:
                break
            next_tau = max(tau + step, tau / 4)
        return np.array([tau * top + math.log(total / failures), tau])

    def _maximise(self) -> tuple[Floats, float, Floats]:
        """Return theta, the log likelihood there, and minus its Hessian."""
        sample, is_late = self.sample, self.sample.has_late_entry
        is_weibull = self.family is SMALLEST_EXTREME and self.fixed_scale is None and not is_late
        is_simple = is_weibull and sample.survived.stop == len(self._y) and not len(sample.x)
        theta = start = self._weibull_start() if is_simple else self._start()
        value, gradient, information = (part[0] for part in self.evaluate(theta[None]))
        for _ in range(200):
            if not np.isfinite(information).all():
                break
            step, least_bend = self._newton_step(gradient, information)
            if (gain := gradient @ step) < 1e-10:
                if is_late and least_bend < _LEAST_INFORMATION:
                    break
                return theta + step, float(value + gain / 2), information
            step /= max(1.0, np.abs(step).max() / (10 + 3 * np.abs(theta).max()))
            if not self.is_concave:
                step /= max(1.0, abs(step[-1] / theta[-1]) * (2 if step[-1] < 0 else 1))
            for _ in range(60):
                trial = [part[0] for part in self.evaluate((theta + step)[None])]
                if self.tau(theta + step) > 0 and trial[0] >= value - 1e-11 * abs(value):
                    break
                step /= 2
            else:
                break
            theta, (value, gradient, information) = theta + step, trial
            least_tau = self.y_unit / WIDEST_SCALE if is_late else 1e-9
            if not (
                self.fixed_scale or least_tau < theta[-1] < (1e7 if self._assumed.size else np.inf)
            ):
                break
        raise self._refusal(float(self.tau(theta) / self.tau(start)))

    def _newton_step(self, gradient: Floats, information: Floats) -> tuple[Floats, float]:
        """Also return the least curvature. Where that may be negative, its size counts."""
        ridge = 1e-13 * abs(information.trace()) + 1e-300
        if self.is_concave and not self.sample.has_late_entry:
            return np.linalg.solve(information + ridge * np.eye(len(gradient)), gradient), 0.0
        bends, axes = np.linalg.eigh(information)
        return axes @ (gradient @ axes / (np.abs(bends) + ridge)), float(bends[0])

    def _refusal(self, narrowing: float) -> Exception:
        """Say why the search ran off, given the factor by which it raised tau."""
        if self.sample.has_late_entry and narrowing < 0.5:
            return NoEstimateError(
                "the failure rate after entry falls faster with age than this distribution "
                "allows, so the shape has no estimate; fix the shape, or add units that were "
                "watched from new",
                "shape",
            )
        if self.sample.has_late_entry:
            return NoEstimateError(
                "what was seen after the units' entry does not settle the life, as when all units "
                "of a cell failed before they were next inspected; check the entry ages, or fix "
                "the shape and each coefficient",
                "shape",
            )
        if narrowing < 1e-3:
            cause = "the share failed does not grow with time in these data"
        elif self._assumed.size and narrowing > 1e3:
            cause = (
                "within its standard deviation, the assumed coefficient fits these few failures "
                "without any scatter"
            )
        else:
            return AccuracyError(
                "the likelihood has a maximum, but it was not found; check the data for outliers",
                "data",
            )
        return NoEstimateError(f"{cause}, so the shape has no estimate; fix the shape", "shape")
