"""Sweeps of simulated lasers, from steady-state rate equations with self-heating.

With carriers clamped and a share `beta` of spontaneous light in the mode, the photon number solves
S^2 - (I - Ith) S - beta I Ith = 0 (Coldren, Corzine and Masanovic, "Diode lasers and photonic
integrated circuits"). The threshold rises and the slope falls with the junction's temperature.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize


@dataclass(frozen=True)
class Laser:
    """In mA, W/A, ohm, K/W and K. `stray` is the spontaneous light's slope over the laser's."""

    cold_threshold: float
    cold_slope: float
    resistance: float
    rth: float
    top: float
    t0: float
    t1: float
    turn_on: float = 1.45
    beta: float = 1e-4
    stray: float = 0.02

    def voltage(self, current):
        return self.turn_on + self.resistance * current / 1000

    def light(self, current):
        light = 0 * current
        for _ in range(60):
            rise = self.rth * (current * self.voltage(current) - light) / 1000
            threshold = self.cold_threshold * np.exp(rise / self.t0)
            above = current - threshold
            photons = (above + np.sqrt(above**2 + 4 * self.beta * current * threshold)) / 2
            slope = self.cold_slope * np.exp(-rise / self.t1)
            light = (light + slope * (photons + self.stray * np.minimum(current, threshold))) / 2
        return light

    @property
    def threshold(self):
        def excess(current):
            heat = current * self.voltage(current) - self.light(np.array(current))
            return current - self.cold_threshold * np.exp(self.rth * heat / 1000 / self.t0)

        return optimize.brentq(excess, 0, 2 * self.cold_threshold)

    def aged(self, rise):
        return replace(
            self,
            cold_threshold=self.cold_threshold * (1 + rise),
            cold_slope=self.cold_slope * (1 - rise / 3),
        )

    def sweep(self, random, noise=0.005, points=500):
        """Each reading has that share of noise, and a tenth of it of the full scale."""
        current = np.linspace(0, self.top, points)
        light = self.light(current)
        dark = light.max() * (0.003 + noise / 10 * random.normal(size=points))
        light = light * (1 + noise * random.normal(size=points)) + dark
        return current, light, self.voltage(current) * (1 + noise / 10 * random.normal(size=points))


VCSEL = Laser(0.9, 0.5, 70, 2500, 18, t0=90, t1=110, beta=5e-4, stray=0.03)
EDGE = Laser(15, 0.4, 4, 60, 150, t0=55, t1=200, turn_on=0.85)


def write_folder(folder, each=20, hours=range(0, 5000, 500), points=500, life=4e5, seed=0):
    """Three ovens of VCSELs whose thresholds rise by 20% in a lognormal life at 50 C, by Ea 0.7."""
    random = np.random.default_rng(seed)
    for celsius in (70, 85, 100):
        factor = np.exp(0.7 / 8.617333262e-5 * (1 / 323.15 - 1 / (273.15 + celsius)))
        for unit in range(each):
            laser = replace(VCSEL, cold_threshold=0.9 * random.lognormal(0, 0.05))
            own = life * random.lognormal(0, 0.4)
            for time in hours:
                path = folder / f"{celsius}C" / f"{time}h" / f"V{celsius}{unit:02}_LIV.csv"
                path.parent.mkdir(parents=True, exist_ok=True)
                sweep = laser.aged(0.2 * time * factor / own).sweep(random, points=points)
                header = "Station:,LIV 2\nStress current:,10,mA\n\nI (mA),L (mW),V (V)"
                np.savetxt(path, np.transpose(sweep), "%.6g", ",", header=header, comments="")
    return folder
