"""Life data turned so that they are lognormal if a fitted life is right.

The tests of a lognormal then serve any distribution. They are lenient, since the fit has already
spent its shapes on these data.
"""

import numpy as np

from xlrel._lives.distributions import normal_score
from xlrel._lives.life import Life
from xlrel._model.data import LifeData, with_columns
from xlrel._model.modes import FittedMode
from xlrel._numerics.arrays import Floats

_FARTHEST_SCORE = 30.0


def width_of(life: Life) -> float:
    """Return the sigma of a lognormal with the same range from 16% to 84% failed."""
    earlier, median, later = np.log(life.quantile([0.1587, 0.5, 0.8413]))
    # Units that are dead on arrival must not widen it.
    return float(later - max(earlier, median - 10 * (later - median))) / 2


def as_lognormal(data: LifeData, mode: FittedMode) -> LifeData:
    """Each row keeps the shift of log life that its stresses give it."""
    life, shifts = mode.life, mode.shifts(data)
    width = width_of(life)

    def turned(times: Floats) -> Floats:
        inside = (times > 0) & (times < np.inf)
        with np.errstate(all="ignore"):
            log_hazard = life._log_cumulative_hazard(np.log(np.where(inside, times, 1)) - shifts)
            scores = np.clip(normal_score(log_hazard), -_FARTHEST_SCORE, _FARTHEST_SCORE)
        return np.where(inside, np.exp(shifts + width * scores), times)

    lower = turned(data.lower)
    upper, entry = np.maximum(turned(data.upper), lower), np.minimum(turned(data.entry), lower)
    return with_columns(data, lower=lower, upper=upper, entry=entry)
