"""A multi-output Gaussian process over the units of a cell, which lend each other their trend."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from scipy import special

from xlrel._degradation.curves import Curve
from xlrel._degradation.models._model import Forecaster, Model
from xlrel._degradation.models._pseudo_lives import fit_forecasts
from xlrel._degradation.models.mogp.gaussian import GaussianProcess
from xlrel._degradation.models.mogp.search import FORMS, fit_mogp
from xlrel._degradation.paths import Loss
from xlrel._degradation.unit_lives import DRAWS, FARTHEST, Crossings
from xlrel._numerics.arrays import Floats


def _crossings(cells: Sequence[Sequence[Loss]], threshold: float, curve: Curve) -> Crossings:
    processes = [fit_mogp(cell, str(curve) if curve else None) for cell in cells]
    forms, random = sorted({process.name for process in processes}), np.random.default_rng(0)
    pairs = [c for p in processes for c in p.correlations()[np.triu_indices(len(p.units), 1)]]
    return Crossings(
        [_of_cell(process, threshold, random) for process in processes],
        f'the "{" and ".join(forms)}" form of mogp',
        float(np.mean(pairs)) if pairs else None,
    )


def _forecaster(cell: Sequence[Loss], curve: Curve) -> Forecaster:
    process = fit_mogp(cell, str(curve) if curve else None)

    def forecast(unit: Loss, times: Floats, tails: Floats) -> Floats:
        mean, shared, own, noise = process.predict(unit, times)
        # The variances are estimates, from about as many pieces as there are units.
        scores = special.stdtrit(len(process.units) + 4, tails)
        return np.vstack([mean, mean + scores[:, None] * np.sqrt(shared + own + noise)])

    return forecast


def _of_cell(process: GaussianProcess, threshold: float, random: np.random.Generator) -> Floats:
    together = np.append(0, random.normal(size=DRAWS))[:, None]
    found = []
    for unit in process.units:
        last = unit.times[-1]
        grid = np.append(
            np.linspace(unit.times[0], last, 40), last * np.geomspace(1.04, FARTHEST, 60)
        )
        mean, shared, own, _ = process.predict(unit, grid)
        alone = np.append(0, random.normal(size=DRAWS))[:, None]
        paths = mean + together * np.sqrt(shared) + alone * np.sqrt(own)
        after = np.maximum((paths >= threshold).argmax(axis=1), 1)
        low, high = (
            np.take_along_axis(paths, index[:, None], 1)[:, 0] for index in (after - 1, after)
        )
        part = np.clip((threshold - low) / np.maximum(high - low, 1e-300), 0.01, 1)
        times = grid[after - 1] + part * (grid[after] - grid[after - 1])
        found.append(np.where((paths >= threshold).any(axis=1), times, np.inf))
    return np.array(found).T


MODELS = (
    Model(
        "mogp", partial(fit_forecasts, _crossings), _forecaster, FORMS, False, crossings=_crossings
    ),
)
