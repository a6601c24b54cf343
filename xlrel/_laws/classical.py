"""The laws of one stress, as in Nelson, "Accelerated Testing", chapter 2.

arrhenius      life ~ exp(ea / kT)
power          life ~ level^-exponent
exponential    life ~ exp(-slope level)
eyring         life ~ exp(ea / kT) / T
"""

import numpy as np

from xlrel._acceleration import BOLTZMANN, ZERO_CELSIUS
from xlrel._laws._law import Law
from xlrel._numerics.arrays import Floats


def _inverse_kt(celsius: Floats) -> Floats:
    return 1 / (BOLTZMANN * (celsius + ZERO_CELSIUS))


LAWS = (
    Law("arrhenius", "ea", _inverse_kt, -ZERO_CELSIUS, is_temperature=True),
    Law("power", "exponent", lambda level: -np.log(level), least=0),
    Law("exponential", "slope", np.negative),
    Law("eyring", "ea", _inverse_kt, -ZERO_CELSIUS, is_temperature=True, companion="kelvin_power"),
    Law("kelvin_power", "kelvin_power", lambda c: -np.log(c + ZERO_CELSIUS), -ZERO_CELSIUS, True),
)
