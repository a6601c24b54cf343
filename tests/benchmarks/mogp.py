"""The multi-output Gaussian process, beside GPy's coregionalised model."""

import warnings

import GPy
import numpy as np

from tests.benchmarks._timing import print_table, timed
from tests.support.shared import shared_rows
from xlrel_udfs import DEGRADATION_FORECAST, DEGRADATION_LIVES


def coregionalised(times, readings):
    np.random.seed(0)
    kernel = GPy.util.multioutput.ICM(1, len(readings), GPy.kern.RBF(1) + GPy.kern.Linear(1))
    model = GPy.models.GPCoregionalizedRegression([times] * len(readings), readings, kernel)
    model.optimize()
    return model.predict(np.array([[1.25, 0]]), Y_metadata={"output_index": np.array([[0]])})[
        0
    ].item()


def run():
    warnings.simplefilter("ignore")
    gaas, leds = shared_rows("gaas_laser"), shared_rows("led_a_from_138h")
    table = np.array(gaas[1:], float).reshape(15, 17, 4)[:, 1:]
    theirs, peer = timed(lambda: coregionalised(table[0, :, 2:3] / 4000, list(table[:, :, 3:])), 1)
    ours, forecast = timed(lambda: DEGRADATION_FORECAST(gaas, 101, 5000))
    print_table(
        ["Job", "xlrel, ms", "Forecast", "GPy, ms", "Forecast", "Ratio"],
        [
            ["15 units x 16 readings", ours, forecast[0][0], theirs, peer, theirs / ours],
            [
                "Lives of 180 LEDs",
                timed(lambda: DEGRADATION_LIVES(leds, 0.4, "mogp"), 3)[0],
                *[""] * 4,
            ],
        ],
    )
