"""Forecasts of each unit's second half, with the other units known in full.

The peers are tuned for each data set on these very errors, which favours them. xlrel keeps its
defaults.
"""

import itertools
import warnings
from dataclasses import replace

import numpy as np
from sklearn.gaussian_process import GaussianProcessRegressor, kernels
from sklearn.svm import SVR

import xlrel
from tests.benchmarks._timing import print_table
from tests.support.shared import shared_rows
from xlrel_udfs._tables.ageing.reader import read_degradation_table


def cases(name, keep=lambda path: True):
    """Yield the cell with one unit cut short, that unit, and what was hidden of it."""
    paths = read_degradation_table(name, shared_rows(name)).with_stresses(None)[0]
    for path in filter(keep, paths):
        half = (len(path.times) + 1) // 2
        cut = replace(path, times=path.times[:half], readings=path.readings[:half])
        cell = [cut if other is path else other for other in paths if other.levels == path.levels]
        yield cell, cut, np.array(path.times[half:]), np.array(path.readings[half:])


def scaled(cut, times):
    t, y = np.array(cut.times), np.array(cut.readings)
    return t[:, None] / t[-1], (y - y[0]) / np.ptp(y), times[:, None] / t[-1], y[0], np.ptp(y)


def by_peer(regressor):
    def forecast(cut, times):
        t, y, wanted, start, size = scaled(cut, times)
        return start + size * regressor.fit(t, y).predict(wanted)

    return forecast


def line(cut, times):
    return np.polyval(np.polyfit(cut.times, cut.readings, 1), times)


def rmse(forecast, trials):
    return float(
        np.sqrt(np.mean(np.concatenate([forecast(c, t) - y for _, c, t, y in trials]) ** 2))
    )


def run():
    warnings.simplefilter("ignore")
    grid = itertools.product((1, 10, 100), (0.01, 0.05, 0.2, 1), (0.005, 0.03))
    svrs = [SVR(C=c, gamma=gamma, epsilon=epsilon) for c, gamma, epsilon in grid]
    svrs += [SVR(kernel="linear", C=c, epsilon=0.01) for c in (1, 10)]
    smooth = kernels.ConstantKernel() * kernels.RBF() + kernels.WhiteKernel(0.01)
    gps = [GaussianProcessRegressor(k) for k in (smooth, smooth + kernels.DotProduct())]
    sets = {
        "GaAs": cases("gaas_laser"),
        "Device B": cases("device_b"),
        "Device B, 195 C": cases("device_b", lambda path: 195 in path.levels.values()),
        "LEDs": cases("led_a_from_138h"),
    }
    rows = []
    for name, trials in ((name, list(found)) for name, found in sets.items()):
        bands = np.vstack(
            [xlrel.forecast_readings(cell, cut.unit, t) for cell, cut, t, _ in trials]
        )
        hidden = np.concatenate([y for *_, y in trials])
        ours = float(np.sqrt(np.mean((bands[:, 0] - hidden) ** 2)))
        covered = np.mean((bands[:, 1] <= hidden) & (hidden <= bands[:, 2]))
        gp, svr = (min(rmse(by_peer(peer), trials) for peer in peers) for peers in (gps, svrs))
        rows.append([name, ours, rmse(line, trials), gp, svr, ours / svr, f"{covered:.1%}"])
    print_table(["Data", "mogp", "Line", "Single GP", "SVR", "mogp / SVR", "95% band covers"], rows)
