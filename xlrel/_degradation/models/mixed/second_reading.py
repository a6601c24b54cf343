"""A second reading of data fitted with normal drifts, which understate the fastest units."""

from xlrel._degradation.ageing import Ageing
from xlrel._degradation.curves import Curve
from xlrel._degradation.models.mixed.model import MixedModel
from xlrel._errors import XlrelError
from xlrel._estimate import Estimate
from xlrel._notes import warning

_CLEARLY_SHORTER = 0.9


def lognormal_reading(
    test: Ageing,
    curve: Curve,
    x: float,
    confidence: float,
    normal_ttf: float,
) -> tuple[Estimate | None, list[str]]:
    """Return the time to x failed under "mixed" if it is clearly the shorter, and notes."""
    try:
        model = MixedModel(test.units, curve or "line", test.stresses, test.threshold)
        if model.life().quantile(x) >= _CLEARLY_SHORTER * normal_ttf:
            return None, []
        ttf = model.ttf(x, confidence)
    except XlrelError:
        return None, ['Drifts are taken as normal; the model "mixed" could not check that.']
    note = (
        f'if drifts are lognormal (model "mixed"), not normal, ttf_x is only {_figure(ttf.value)}, '
        f"with a lower bound of {_figure(ttf.lower)}: plan with that, or choose between the "
        "two models."
    )
    return ttf, [warning(note)]


def _figure(time: float) -> str:
    return f"{time:,.0f}" if 100 <= time < 1e9 else f"{time:.3g}"
