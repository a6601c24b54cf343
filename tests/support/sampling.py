"""Random lives and test data, drawn with NumPy alone, as a check on quadrature and on fits."""

import numpy as np

import xlrel

BOLTZMANN = 8.617333262e-5


def arrhenius(ea, celsius, use):
    """Return life at a temperature over life in use."""
    return np.exp(ea / BOLTZMANN * (1 / (np.asarray(celsius) + 273.15) - 1 / (use + 273.15)))


def draw(random, life, shape, lot):
    """Draw lives of that shape; `lot` is the shape of what is drawn once for each lot."""
    match life:
        case xlrel.Lognormal():
            return life.t50 * random.lognormal(0, life.sigma, shape)
        case xlrel.Weibull():
            return life.eta * random.weibull(life.beta, shape)
        case xlrel.Series():
            return np.min([draw(random, part, shape, lot) for part in life.parts], axis=0)
        case xlrel.Scaled():
            return life.factor * draw(random, life.life, shape, lot)
        case xlrel.LotSpread():
            return draw(random, life.life, shape, lot) * random.lognormal(0, life.sigma_v, lot)
        case xlrel.ApertureSpread():
            size = np.abs(random.normal(1, life.sd / life.diameter, lot))
            return draw(random, life.life, shape, lot) * size ** (2 * life.exponent)
        case xlrel.Defective():
            weak = random.random(shape) < life.fraction
            return np.where(weak, draw(random, life.life, shape, lot), np.inf)
        case xlrel.Lots():
            which = random.choice(
                len(life.lives), lot, p=np.divide(life.weights, sum(life.weights))
            )
            return np.choose(which, [draw(random, own, shape, lot) for own in life.lives])
        case xlrel.BurnIn():
            times = np.zeros(shape)
            while (early := times < life.t).any():
                times = np.where(early, draw(random, life.life, shape, lot), times)
            return times - life.t
        case xlrel.Module():
            lasers = (*shape, int(life.n), int(life.m))
            chips = {"A": lasers, "B": (*lasers[:-1], 1), "C": (*shape, 1, 1)}[life.scheme]
            return draw(random, life.laser, lasers, chips).sum(-1).min(-1)


def stopped_at(end, times, **columns):
    return xlrel.LifeData.right_censored(np.minimum(times, end), times < end, **columns)


def lot_data(random, lots, size, sigma_s=0.2, sigma_v=0.45, end=1500):
    """Return lognormal lives with a median of 1000."""
    lot = np.repeat(np.arange(lots), size)
    times = 1000 * random.lognormal(0, sigma_v, lots)[lot] * random.lognormal(0, sigma_s, len(lot))
    return stopped_at(end, times, lots=list(map(str, lot)))


THREE_MECHANISMS = {
    "hot: t50": 3e7,
    "hot: sigma": 0.4,
    "hot: ea(T)": 0.7,
    "field: eta": 5e7,
    "field: beta": 2,
    "field: slope(V)": 9,
    "cold: eta": 2e7,
    "cold: beta": 3,
    "cold: ea(T)": -0.2,
    "cold: exponent(V)": 13,
}


def fit_three_mechanisms(random, size=40):
    """Fit a grid of temperatures and voltages to THREE_MECHANISMS, with no cause known."""
    cells = [(180, 1.2), (200, 1.2), (220, 1.2), (100, 2.3), (100, 2.45), (100, 2.6)]
    cells += [(-40, 2.0), (-40, 2.15), (-55, 2.0), (-20, 2.1), (200, 2.4)]
    celsius, volts = np.repeat(cells, size, axis=0).T
    count = len(volts)
    times = np.min(
        [
            3e7 * random.lognormal(0, 0.4, count) * arrhenius(0.7, celsius, 20),
            5e7 * random.weibull(2, count) * np.exp(-9 * (volts - 1.2)),
            2e7 * random.weibull(3, count) * arrhenius(-0.2, celsius, 20) * (volts / 1.2) ** -13,
        ],
        axis=0,
    )
    heat = xlrel.Stress("T", "arrhenius", 20)
    mechanisms = [
        xlrel.Mechanism("hot", "lognormal", [heat]),
        xlrel.Mechanism("field", "weibull", [xlrel.Stress("V", "exponential", 1.2)]),
        xlrel.Mechanism("cold", "weibull", [heat, xlrel.Stress("V", "power", 1.2)]),
    ]
    data = stopped_at(4000, times, levels={"T": celsius, "V": volts})
    return xlrel.fit_mechanisms(data, mechanisms)
