"""The likelihood of the readings, with all that differs by unit or read point integrated out.

For unit i at read point j, in thresholds:

    loss = start_i + offset_j + settling_i(t) + (exp(bend y) - 1) / bend + own_bend_i + noise
    y = amplitude_i (age / last age)^power

The amplitude follows from the unit's life, and so has the life's distribution: it is integrated by
quadrature. The other terms are normal. What units share (offsets, the tester's creep, the mean
settling, the lots) is integrated by Laplace's method, which many units make accurate.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from xlrel import _tuning as tuning
from xlrel._degradation.models.drift.readings import Readings
from xlrel._distributions import Family
from xlrel._numerics.arrays import Floats

# Nodes in widths of a unit's likeliest ln(amplitude). They spread out, since one tail is long.
_SPACED = np.linspace(-2.4, 2.4, 13)
_NODES, _LOG_WEIGHTS = (
    own[:, None, None] for own in (1.2 * np.sinh(_SPACED), np.log(np.cosh(_SPACED)))
)
# A tester's creep over the test, in thresholds, that only controls can rule out.
_ANY_CREEP = 1.0
_MOST_TERMS = 60_000
# As a share of the largest loss. Less would leave a peak too narrow to find, and says no more.
_LEAST_NOISE = 1e-3
# Settling is a sum of three decays. The slowest is smaller, since it could pass for the drift.
_SETTLING_TIMES, _SETTLING_SHARES = np.array([0.3, 1, 2.5]), np.array([1, 1, 0.3])
# What the offsets, the settling and units' own settling tend to, in units of the noise, and units'
# own bends, where the readings show none.
_SMALL_SHARES, SMALL_OWN_BEND = (0.05, 0.3, 0.1), 0.01


class Curves(NamedTuple):
    """Many models, with one on each place of the last axis.

    Unit i has ln(amplitude) = location_i - scale z - its lot's shift. `log_ages` are counted from
    each unit's last, and have the read points on a further axis.
    """

    location: Floats
    scale: Floats
    power: Floats
    bend: Floats
    lot_spread: Floats
    log_ages: Floats


class Scatter(NamedTuple):
    """The standard deviations of the normal terms."""

    noise: float
    offset: float
    settling: float
    own_settling: float
    own_bend: float


class Solved(NamedTuple):
    """What the readings say of the hidden terms, for each of many models.

    `shared` are standard scores, with their `information`. By unit and model: each `node` of
    ln(amplitude) with its `chance`, the `drift` at each read point with its `slope` in the
    amplitude, and the amplitude's `variance`, which would be 1 / `precision` without the others.
    """

    loglik: Floats
    shared: Floats
    information: Floats
    nodes: Floats
    chances: Floats
    drift: Floats
    slope: Floats
    variance: Floats
    precision: Floats


@dataclass(frozen=True, eq=False)
class Anchor:
    """Where each search starts: the units' drift at each read point, and the shared scores."""

    drift: Floats
    log_ages: Floats
    shared: Floats | None = None


class DriftLikelihood:
    def __init__(
        self, readings: Readings, family: Family, scatter: Scatter, anchor: Anchor
    ) -> None:
        self.readings, self.family, self.scatter, self.anchor = readings, family, scatter, anchor
        self._aged = aged = len(readings.units)
        units, points = readings.losses.shape
        is_aged = (np.arange(units) < aged)[:, None, None]
        decays = _SETTLING_TIMES * tuning.SETTLING_TIME
        self.settling = -np.expm1(-readings.elapsed[..., None] / decays) * is_aged
        bends = np.zeros((units, points, 1))
        bends[:aged, :, 0] = anchor.drift * np.maximum(anchor.log_ages, -30)
        self._own = {"own_settling": self.settling[..., 1:2], "own_bend": bends}
        cells = np.zeros((units, 1, readings.cells.max() + 1))
        cells[np.arange(aged), 0, readings.cells] = 1 < cells.shape[2] <= points
        self._shared = {
            "offset": np.broadcast_to(np.eye(points), (units, points, points)),
            "settling": self.settling * _SETTLING_SHARES,
            "own_settling": self.settling[..., 1:2] * cells[..., cells.any(axis=(0, 1))],
        }
        creep = _ANY_CREEP * readings.elapsed[..., None][..., : readings.has_controls]
        self.design = np.dstack(
            [*(getattr(scatter, k) * v for k, v in self._shared.items()), creep]
        )
        # Each unit has its own start, which is free, and its own settling and bend.
        own = np.dstack(
            [np.ones((units, points)), *(getattr(scatter, k) * v for k, v in self._own.items())]
        )
        weighted = own * (weights := readings.counts[..., None] / scatter.noise**2)
        inner = own.swapaxes(1, 2) @ weighted + np.diag([1e-30, 1, 1])
        self.precision = weights * np.eye(points) - weighted @ np.linalg.solve(
            inner, weighted.swapaxes(1, 2)
        )
        # What the likelihood lacks for a comparison with one of another scatter.
        self.log_constant = (
            np.log(weights[weights > 0]).sum() - np.linalg.slogdet(inner)[1].sum()
        ) / 2
        self._weighted = self.precision @ self.design
        self._lots = np.eye(readings.lots.max() + 1)[readings.lots][
            :, : None if readings.lots.any() else 0
        ]
        self._size = size = self.design.shape[2]
        self._base = np.eye(size + self._lots.shape[1])
        self._base[:size, :size] += np.einsum("njc,njd->cd", self.design, self._weighted)
        of_controls = readings.losses[aged:]
        self._control_pull = np.einsum("nj,njc->c", of_controls, self._weighted[aged:])

    def __call__(self, curves: Curves) -> Floats:
        count = len(curves.power)
        size = max(_MOST_TERMS // self.readings.losses.size, 4)
        parts = (
            Curves._make(own[at] if own.ndim == 1 else own[:, at] for own in curves)
            for at in (slice(first, first + size) for first in range(0, count, size))
        )
        return np.concatenate([self.solved(part, 2).loglik for part in parts])

    def solved(self, curves: Curves, steps: int) -> Solved:
        """Take Newton's steps in the shared terms, on paths made linear in each amplitude."""
        aged, size, bend = self._aged, self._size, curves.bend[:, None] + 1e-12
        growth = np.exp(curves.power[:, None] * curves.log_ages)
        reached = np.maximum(bend.T * self.anchor.drift[:, -1:], -0.98)
        amplitude = np.log1p(reached) / bend.T
        shared = np.zeros((len(bend), len(self._base)))
        shared += 0 if self.anchor.shared is None else self.anchor.shared
        if self._lots.size:
            shared[:, size:] = self._likely_lots(curves, amplitude).T
        losses, precision, weighted = (
            own[:aged] for own in (self.readings.losses, self.precision, self._weighted)
        )
        for _ in range(steps):
            rise = np.expm1(np.minimum(bend * amplitude[..., None] * growth, 30))
            slope = growth * (1 + rise)
            target = losses[:, None] - rise / bend + slope * amplitude[..., None]
            pulled, coupling = slope @ precision, slope @ weighted
            sureness = np.einsum("nkj,nkj->nk", pulled, slope) + 1e-12
            seen = np.einsum("nkj,nkj->nk", pulled, target) - np.einsum(
                "nkc,kc->nk", coupling, shared[:, :size]
            )
            location = curves.location - curves.lot_spread * (self._lots @ shared[:, size:].T)
            unit = self._integrated(seen / sureness, sureness, location, curves.scale)
            amplitude, common = unit.mean, shared[:, :size]
            pull = (target @ weighted).sum(axis=0) + self._control_pull
            squares = np.einsum("nkj,nkj->k", target @ precision, target) - (
                seen**2 / sureness
            ).sum(axis=0)
            held = common @ self._base[:size, :size]
            squares += (common * (held - 2 * pull)).sum(axis=1) + (shared[:, size:] ** 2).sum(
                axis=1
            )
            gradient = pull - held - np.einsum("nk,nkc->kc", amplitude, coupling)
            information, moves = self._base + 0 * bend[..., None], -coupling * unit.sd[..., None]
            if self._lots.size:
                spread, lots = curves.lot_spread, np.arange(size, len(self._base))
                gradient = np.hstack(
                    [gradient, (spread * -unit.score).T @ self._lots - shared[:, size:]]
                )
                information[:, lots, lots] += (
                    spread**2 * unit.curvature_in_location
                ).T @ self._lots
                moves = np.dstack(
                    [moves, -(spread * unit.score_sd)[..., None] * self._lots[:, None]]
                )
            information -= moves.transpose(1, 2, 0) @ moves.swapaxes(0, 1)
            information[~np.isfinite(information).all(axis=(1, 2))] = self._base
            step = np.linalg.solve(information, gradient[..., None])[..., 0]
            amplitude = np.maximum(amplitude + unit.sd * np.einsum("nkc,kc->nk", moves, step), 0)
            shared = shared + step
        gain = (gradient * step).sum(axis=1) - np.linalg.slogdet(information)[1]
        loglik = unit.log_mass.sum(axis=0) + (gain - squares) / 2
        drift = np.expm1(np.minimum(bend * amplitude[..., None] * growth, 30)) / bend
        return Solved(
            loglik,
            shared,
            information,
            unit.nodes,
            unit.chances,
            drift,
            slope,
            unit.sd**2,
            sureness,
        )

    def _likely_lots(self, curves: Curves, amplitude: Floats) -> Floats:
        """Return the lots' scores as they would be if the amplitudes were known, and lognormal."""
        middle = curves.location - curves.scale * self.family.z_mean
        sums = self._lots.T @ (middle - np.log(np.maximum(amplitude, 1e-12)))
        between = self._lots.sum(axis=0)[:, None] * curves.lot_spread**2
        return curves.lot_spread * sums / (between + curves.scale**2 * self.family.z_variance)

    def _integrated(
        self, seen: Floats, sureness: Floats, location: Floats, scale: Floats
    ) -> "_Units":
        """Integrate exp(-sureness (amplitude - seen)^2 / 2) over each amplitude's distribution."""
        prior = 1 / (self.family.z_variance * scale**2)
        middle = location - scale * self.family.z_mean
        guess = (seen + np.sqrt(seen**2 + 4 / sureness)) / 2
        centre = (prior * middle + sureness * guess**2 * np.log(guess)) / (
            prior + sureness * guess**2
        )
        for _ in range(3):
            at = np.exp(centre)
            bend = sureness * at * np.maximum(at, 2 * at - seen) + prior
            centre += np.minimum(
                (sureness * at * (seen - at) + prior * (middle - centre)) / bend, 1
            )
        nodes = centre + _NODES * (width := bend**-0.5)
        amplitudes, (log_density, turn, curvature) = (
            np.exp(nodes),
            self.family.exact((location - nodes) / scale),
        )
        logs = log_density - sureness / 2 * (amplitudes - seen) ** 2 + _LOG_WEIGHTS
        chances = np.exp(logs - (top := logs.max(axis=0)))
        chances /= (total := chances.sum(axis=0))
        mean = (chances * amplitudes).sum(axis=0)
        apart = amplitudes - mean
        sd = np.sqrt((chances * apart**2).sum(axis=0)) + 1e-150
        score = curvature_in_location = score_sd = np.zeros(1)
        excess = sd**2 * sureness
        if self._lots.size:
            score, score_sd = (
                (chances * turn).sum(axis=0) / scale,
                (chances * turn * apart).sum(axis=0) / scale / sd,
            )
            curvature_in_location = -(chances * curvature).sum(axis=0) / scale**2 + 1e-12
            excess += score_sd**2 / curvature_in_location
        # A unit that lies between two explanations must not make the shared terms' peak a trough.
        kept = np.maximum(excess, 1) ** -0.5
        log_mass = top + np.log(total * width / scale)
        return _Units(
            log_mass, mean, sd * kept, score, score_sd * kept, curvature_in_location, nodes, chances
        )

    def residuals(self, found: Solved) -> Floats:
        """Return the readings less the drift and the shared terms of the first model."""
        left = self.readings.losses - self.design @ found.shared[0, : self._size]
        left[: self._aged] -= found.drift[:, 0]
        return left

    def mean_settling(self, found: Solved) -> float:
        first = self.readings.losses.shape[1]
        scores = found.shared[0, first : first + len(_SETTLING_SHARES)]
        return float(self.scatter.settling * scores @ _SETTLING_SHARES)

    def refined(self, curves: Curves) -> "DriftLikelihood":
        """Return the likelihood with its scatter one step nearer to the likeliest for one model.

        Each variance becomes the squares of its terms over the freedom that they take (MacKay,
        "Bayesian interpolation"), with half a degree of freedom at a small value.
        """
        found, aged, scatter = self.solved(curves, 4), self._aged, self.scatter
        pulls = np.einsum("njl,nl->nj", self.precision, self.residuals(found))
        free = self.precision.copy()
        along = np.einsum("njl,nl->nj", free[:aged], found.slope[:, 0])
        free[:aged] -= found.variance[..., None] * along[:, None] * along[..., None]
        taken = 1 - np.linalg.inv(found.information[0]).diagonal()
        variances = scatter.noise**2 / np.maximum(self.readings.counts, 1)
        sums = {
            "noise": np.array(
                [
                    (variances * pulls**2).sum(),
                    np.einsum("nj,njj->", variances, free) - taken[: self._size].sum(),
                ]
            )
        }
        for name, basis in self._own.items():
            own = getattr(scatter, name) * basis[..., 0]
            sums[name] = np.array(
                [((own * pulls).sum(axis=1) ** 2).sum(), np.einsum("nj,njl,nl->", own, free, own)]
            )
        ends = np.cumsum([basis.shape[2] for basis in self._shared.values()])
        for name, part in zip(
            self._shared, np.split(np.array([found.shared[0] ** 2, taken]), ends, 1), strict=False
        ):
            sums[name] = sums.get(name, 0) + part.sum(axis=1)
        least = _LEAST_NOISE * float(np.abs(self.readings.losses).max()) + 1e-9
        small = (least, *(share * scatter.noise for share in _SMALL_SHARES), SMALL_OWN_BEND)
        sds = [
            np.sqrt((now**2 * sums[name][0] + prior**2 / 2) / (max(sums[name][1], 0) + 1 / 2))
            for name, now, prior in zip(Scatter._fields, scatter, small, strict=True)
        ]
        new = Scatter(max(float(sds[0]), least), *map(float, sds[1:]))
        # The shared terms keep their sizes, and so their scores change.
        shared = found.shared[0].copy()
        for name, part in zip(self._shared, np.split(shared, ends), strict=False):
            part *= getattr(scatter, name) / getattr(new, name)
        anchor = replace(
            self.anchor, drift=found.drift[:, 0], log_ages=curves.log_ages[:, 0], shared=shared
        )
        return DriftLikelihood(self.readings, self.family, new, anchor)


class _Units(NamedTuple):
    """Each amplitude's integral and moments. `score` is the integral's slope in its location."""

    log_mass: Floats
    mean: Floats
    sd: Floats
    score: Floats
    score_sd: Floats
    curvature_in_location: Floats
    nodes: Floats
    chances: Floats
