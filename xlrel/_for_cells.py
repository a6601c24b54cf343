"""What `xlrel_udfs` may use beside the public names. It is no promise to anybody else."""

from xlrel import _checks as checks
from xlrel import _grids as grids
from xlrel._acceleration import BOLTZMANN, FIT_HOURS, ZERO_CELSIUS, kelvin
from xlrel._analyses.equivalence import INCONCLUSIVE, VERDICTS, Comparison
from xlrel._analyses.groups import fit_ageing_groups, fit_groups
from xlrel._analyses.monitoring import monitor
from xlrel._analyses.ranks import DIRECTIONS, RANKS
from xlrel._degradation import deaths
from xlrel._degradation.ageing import Ageing
from xlrel._degradation.compare import COMPARISONS
from xlrel._degradation.criterion import Criterion
from xlrel._degradation.curves import CURVES, Curve
from xlrel._degradation.fit import fit_ageing
from xlrel._degradation.lives import KNOWN_MODELS
from xlrel._degradation.models import FORECASTING, MODELS, READ_ONCE, forecast_lives, model_named
from xlrel._degradation.models.drift import drift_fit
from xlrel._degradation.models.mogp.search import FORMS as MOGP_FORMS
from xlrel._degradation.models.mogp.search import fit_mogp
from xlrel._degradation.paths import by_cell, losses
from xlrel._distributions import DISTRIBUTIONS, FAMILIES, USUAL, family_and_scale
from xlrel._distributions import FORMS as LIFE_FORMS
from xlrel._evidence.checks import CHECKS, judged
from xlrel._evidence.evidence import Evidence, widened
from xlrel._evidence.ranges import Ranges
from xlrel._evidence.weighing import weigh_evidence
from xlrel._fits.notes import LOTS_POOLED, pooling_notes
from xlrel._fits.results import prepare_table
from xlrel._fitting import BOUNDS, ages_in_use
from xlrel._lasers.threshold import METHODS as THRESHOLD_METHODS
from xlrel._laws import BY_NAME as LAW_TABLE
from xlrel._laws import LAWS
from xlrel._lives.life import NoMeanError
from xlrel._lives.pool import STANDBY
from xlrel._model.data import ZERO_TIME_RULE, cell_label, rescaled, with_columns
from xlrel._model.positions import positions_beside
from xlrel._notes import Doubt, doubts, listed, stored_note, warning
from xlrel._numerics.arrays import Floats, Indices
from xlrel._planning.allocation import PLANS, allocate
from xlrel._planning.chambers import chambers_needed
from xlrel._planning.demonstration import LTPD_RULES, required_life
from xlrel._planning.mission import SHARE_TOLERANCE, Condition
from xlrel._planning.precision import extrapolation_errors
from xlrel._planning.simulation import drawn_lives
from xlrel._redundancy import (
    METHODS,
    MOST_CHANNELS,
    MOST_LASERS,
    POOL_SCHEMES,
    SCHEMES,
    WIDEST_SHAPE,
)
from xlrel._review import plots
from xlrel._review.assessment import Assessment
from xlrel._review.design import average_fit
from xlrel._review.plots import HISTORY_COLOURS, HOURS_PER_YEAR, MOST_HISTORY, Fitted
from xlrel._review.plots import Curve as PlotCurve
from xlrel._review.rates import wear_out_rates
from xlrel._review.review import assess, conclude, verdict_of
from xlrel._stress import assumed, log_life_shifts, measured, uncertain
from xlrel._systems import budget
from xlrel._systems.bounds import LifeBounds, fits_in, predicted_spares
from xlrel._systems.fitted import fitted_life
from xlrel._tuning import FAR_SPANS
