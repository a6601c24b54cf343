"""A frozen review as tables, between whose entries a plain worksheet can interpolate."""

from xlrel._grids.frozen import FrozenReview, frozen_rates, frozen_review
from xlrel._grids.rows import (
    MEAN_CHANNELS,
    RATE_COLUMNS,
    WEAR,
    ratios_of,
    row_of,
    takes_any_n,
)
from xlrel._grids.surfaces import STEPS, Axis, Mission, Surface

__all__ = [
    "MEAN_CHANNELS",
    "RATE_COLUMNS",
    "STEPS",
    "WEAR",
    "Axis",
    "FrozenReview",
    "Mission",
    "Surface",
    "frozen_rates",
    "frozen_review",
    "ratios_of",
    "row_of",
    "takes_any_n",
]
