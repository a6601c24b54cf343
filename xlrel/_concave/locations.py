"""The likelihood of the locations and of the lots' shifts, for many scales and spreads at once.

A row's z is tau y - gamma . (1, x) - ratio v, where v is its lot's standard shift and ratio is the
spread between lots over the scale. Given tau and the ratio, the rest is concave.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlrel._concave.regression import Regression
from xlrel._numerics.arrays import Floats, Indices

_LONGEST_STEP = 3.0
_MOST_STEPS = 60
# Nodes that spread out, since a lot without failures has a cliff on one side and a long tail.
_SPACED = np.linspace(-2.5, 2.5, 11)
_NODES, _LOG_WEIGHTS = 1.2 * np.sinh(_SPACED), np.log(np.cosh(_SPACED))


@dataclass(frozen=True, eq=False)
class Peaks:
    """The likeliest gamma and shifts, a row for each tau and ratio, with the curvature there."""

    tau: Floats
    ratio: Floats
    gamma: Floats
    shifts: Floats
    height: Floats
    information: Floats
    """Of gamma, with the shifts integrated out."""
    stiffness: Floats
    """The information of each lot's shift."""
    coupling: Floats
    """How far each lot's likeliest shift falls as each gamma rises."""

    @property
    def log_mass(self) -> Floats:
        """Laplace's integral over gamma and the shifts."""
        spread = np.linalg.slogdet(self.information)[1] + np.log(self.stiffness).sum(axis=1)
        return self.height - spread / 2


class _NewtonStep(NamedTuple):
    point: Peaks
    in_gamma: Floats
    in_shifts: Floats
    gain: Floats


class Locations:
    """`lot_of` gives the lot of each row of the model's sample, or -1 for none."""

    def __init__(self, model: Regression, lot_of: Indices) -> None:
        self._model, self._sample = model, model.sample
        self.size = len(model.numerators)
        self._x = -model.design[: self.size]
        self._y, self._y_upper = (
            (y - model.y_centre) / model.y_unit for y in (model.sample.y, model.sample.y_upper)
        )
        self._member = (lot_of == np.arange(lot_of.max() + 1)[:, None]).astype(float)
        self._entry_owners = model.sample.entry_owners()
        scores = model.assumption_scores[:, : self.size]
        self._assumptions = scores.T @ scores
        self._products = (self._x[:, None] * self._x).reshape(self.size**2, -1)

    def peaks(self, tau: Floats, ratio: Floats) -> Peaks:
        gamma, shifts = self._start(tau, ratio)
        going = np.arange(len(tau))
        for _ in range(_MOST_STEPS):
            _, step, shift_step, gain = self._newton(
                tau[going], ratio[going], gamma[going], shifts[going]
            )
            moved = np.abs(step @ self._x + ratio[going, None] * shift_step @ self._member)
            share = 1 / np.maximum(1, moved.max(axis=1, keepdims=True) / _LONGEST_STEP)
            gamma[going] += share * step
            shifts[going] += share * shift_step
            if not (going := going[gain > 1e-3]).size:
                break
        return self._newton(tau, ratio, gamma, shifts).point

    def log_likelihood(self, peaks: Peaks, gamma: Floats) -> Floats:
        """Return the log likelihood of other gammas, with each lot's shift integrated out."""
        log_prior = -(gamma @ self._assumptions * gamma).sum(axis=1) / (2 * peaks.tau**2)
        if not len(self._member):
            return self._terms(peaks.tau, gamma @ self._x)[0].sum(axis=1) + log_prior
        centres = peaks.shifts - np.einsum("klp,kp->kl", peaks.coupling, gamma - peaks.gamma)
        by_node = []
        for node, log_weight in zip(_NODES, _LOG_WEIGHTS, strict=True):
            shifts = centres + node / np.sqrt(peaks.stiffness)
            values = self._terms(peaks.tau, self._locations(gamma, peaks.ratio, shifts))[0]
            by_node.append(values @ self._member.T - shifts**2 / 2 + log_weight)
        lots = np.logaddexp.reduce(by_node) - np.log(peaks.stiffness) / 2
        return lots.sum(axis=1) + values @ (1 - self._member.sum(axis=0)) + log_prior

    def _start(self, tau: Floats, ratio: Floats) -> tuple[Floats, Floats]:
        model, sample = self._model, self._sample
        fitted_tau = float(model.tau(model.theta))
        line = model.theta[: self.size] / fitted_tau
        residual = self._y - line @ self._x
        failures = sample.failures
        # The failures keep their mean z as the scale changes, and each lot starts at its own mean.
        mean = residual @ failures / failures.sum()
        gamma = tau[:, None] * line
        gamma[:, 0] += (tau - fitted_tau) * mean
        own = self._member @ (failures * (residual - mean))
        pull = ratio[:, None] / (1 + ratio[:, None] ** 2 * (self._member @ failures))
        return gamma, pull * tau[:, None] * own

    def _locations(self, gamma: Floats, ratio: Floats, shifts: Floats) -> Floats:
        return gamma @ self._x + ratio[:, None] * shifts @ self._member

    def _terms(self, tau: Floats, locations: Floats) -> list[Floats]:
        """Return each row's weighted log likelihood, and its two derivatives in z."""
        sample = self._sample
        z = tau[:, None] * self._y - locations
        z_upper = tau[:, None] * self._y_upper - locations[:, sample.between]
        terms = sample.terms(self._model.family, z, z_upper)
        sample.guarded(terms[0])
        weighted = [term * sample.weight for term in terms]
        if sample.has_late_entry:
            # A row is concave only together with its entry.
            for term in weighted:
                term[:, self._entry_owners] += term[:, sample.entered]
                term[:, sample.entered] = 0
        return [np.fmax(term, -1e100, out=term) for term in weighted]

    def _newton(self, tau: Floats, ratio: Floats, gamma: Floats, shifts: Floats) -> _NewtonStep:
        """Return the point, Newton's step in gamma and in the shifts, and the gain it promises."""
        value, slope, curvature = self._terms(tau, self._locations(gamma, ratio, shifts))
        bend, ratios = np.clip(-curvature, 0, 1e100), ratio[:, None]
        by_shift = -ratios * (slope @ self._member.T) - shifts
        stiffness = 1 + ratios**2 * (bend @ self._member.T)
        mixed = np.stack([ratios * (bend @ (self._member * x).T) for x in self._x], axis=-1)
        coupling = mixed / stiffness[..., None]
        whole = (bend @ self._products.T).reshape(-1, self.size, self.size)
        whole += self._assumptions / tau[:, None, None] ** 2
        pull = gamma @ self._assumptions / tau[:, None] ** 2
        ridge = 1e-6 + 1e-12 * whole[:, :1, :1]
        information = whole - mixed.transpose(0, 2, 1) @ coupling + ridge * np.eye(self.size)
        by_gamma = -slope @ self._x.T - pull - np.einsum("klp,kl->kp", coupling, by_shift)
        step = np.linalg.solve(information, by_gamma[..., None])[..., 0]
        shift_step = by_shift / stiffness - np.einsum("klp,kp->kl", coupling, step)
        gain = (step * by_gamma).sum(axis=1) + (by_shift**2 / stiffness).sum(axis=1)
        height = value.sum(axis=1) - ((shifts**2).sum(axis=1) + (pull * gamma).sum(axis=1)) / 2
        point = Peaks(tau, ratio, gamma, shifts, height, information, stiffness, coupling)
        return _NewtonStep(point, step, shift_step, gain)
