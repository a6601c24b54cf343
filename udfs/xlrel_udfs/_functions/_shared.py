"""What several families share: their arguments, and fits."""

from functools import lru_cache
from typing import Annotated

from xlrel import Life, fit_life
from xlrel._for_cells import (
    BOUNDS,
    CURVES,
    DISTRIBUTIONS,
    FAMILIES,
    KNOWN_MODELS,
    LAWS,
    MOGP_FORMS,
    SCHEMES,
    STANDBY,
)
from xlrel_udfs._arguments import FLAG, NUMBER, READINGS, Single, Whole, one_of
from xlrel_udfs._cells import Cell, Grid
from xlrel_udfs._life_arguments import LIFE
from xlrel_udfs._numerals import number_in
from xlrel_udfs._tables.ageing.limits import Limit, read_limits
from xlrel_udfs._tables.ageing.reader import read_degradation_table
from xlrel_udfs._tables.ageing.table import DegradationTable
from xlrel_udfs._tables.choices import Choice, read_choices
from xlrel_udfs._tables.lives.reader import read_life_table
from xlrel_udfs._tables.lives.table import LifeTable
from xlrel_udfs._tables.mechanisms import MechanismRows, read_known_mechanisms
from xlrel_udfs._tables.steps import StepTable, read_steps
from xlrel_udfs._tables.stresses import StressRow, read_stresses


def _read_curve(name: str, cell: Cell) -> object:
    power = number_in(cell) if isinstance(cell, str) else cell
    if isinstance(power, float):
        return power
    word = one_of("auto", *CURVES, *MOGP_FORMS).read(name, cell)
    return None if word == "auto" else word


def _either(words: tuple[str, ...]) -> str:
    return ", ".join(f'"{word}"' for word in words[:-1]) + f' or "{words[-1]}".'


CURVE = Single(_read_curve)
Time = Annotated[float, NUMBER, "Time in service, in the unit of the lives."]
Fraction = Annotated[float, NUMBER, "Fraction failed, such as 1% or 0.01."]
Confidence = Annotated[float, NUMBER, "Confidence of the two-sided bounds, such as 95%."]
Lasers = Annotated[int, NUMBER, "Lasers per channel in all, used one after another; 1 is no spare."]
Channels = Annotated[int, NUMBER, "Channels in the module, which fails with the first of them."]
Scheme = Annotated[
    str, one_of(*SCHEMES), '"A": a chip per laser. "B": a chip per channel. "C": one chip in all.'
]
Distribution = Annotated[str, one_of(*FAMILIES), _either(FAMILIES)]
Defective = Annotated[bool, FLAG, "TRUE if only a fraction of the units can fail."]
AnyDistribution = Annotated[str, one_of(*DISTRIBUTIONS), _either(DISTRIBUTIONS)]
Stresses = Annotated[
    list[StressRow] | None,
    Whole(read_stresses),
    "A row per stress: column, law, level in use, and optionally an assumed coefficient and its "
    f'standard deviation. The laws: {_either(LAWS)} A row of "self-heating" takes Rth.',
]
LifeRange = Annotated[
    LifeTable,
    Whole(read_life_table),
    "Results with a header: time (or lower and upper), and status, count, entry, mode, lot and "
    "stresses as needed. READ_LIVES shows how they are understood.",
]
AGEING_HELP = (
    "Readings with a header: long (unit, time, readings, stresses) or wide (time, then a column "
    "per unit). READ_AGEING shows how they are understood."
)
AgeingRange = Annotated[DegradationTable, Whole(read_degradation_table, as_gaps=True), AGEING_HELP]
LIMITS = Whole(read_limits)
Choices = Annotated[
    list[Choice] | None,
    Whole(read_choices),
    'A row for each choice: a role and a header, as in {"time","Survival";"ignore","Socket"}.',
]
Relative = Annotated[bool, FLAG, "TRUE if changes are fractions of each unit's first reading."]
Drift = Annotated[float, NUMBER, "Mean loss per unit of time; above 0."]
Diffusion = Annotated[float, NUMBER, "Scatter b: the loss at time t has variance b^2 t."]
Loss = Annotated[float, NUMBER, "Loss at which a unit has failed; above 0."]
KnownModel = Annotated[
    str,
    one_of(*KNOWN_MODELS),
    '"normal-poisson": past the threshold at t. "wiener": has crossed it by t (first passage).',
]

AnyLife = Annotated[
    Life,
    LIFE,
    'A life: the result of a LIFE_ function, the row "life" of an estimate, or a typed text.',
]
Mechanisms = Annotated[
    list[MechanismRows],
    Whole(read_known_mechanisms),
    "A table with the header: mechanism, distribution, life, shape, stress, law, level, "
    "coefficient. The life (t50, eta, MTTF or a life text) holds at the levels.",
]
Shape = Annotated[
    float | None,
    NUMBER,
    'A sigma, beta or gamma shape to take as known; sigma / mu for "normal" and "sev".',
]
BoundsMethod = Annotated[
    str,
    one_of(*BOUNDS),
    '"likelihood" (ratio), "wald" (Fisher matrix, with standard errors) or "calibrated" (the '
    "review's, for few failures).",
]
Moment = Annotated[float | None, NUMBER, "A time at which to give the reliability too."]
Idle = Annotated[float, NUMBER, "Pace at which a waiting spare ages, from 0 to 1 (as if at work)."]
Standby = Annotated[
    str, one_of(*STANDBY), '"cold": shared spares do not age. "hot": they age like the rest.'
]
Switching = Annotated[float, NUMBER, "Chance that a changeover to a shared spare works."]
StepRange = Annotated[
    StepTable | None,
    Whole(read_steps),
    'A row per step, with a header: "end", the stresses, and optionally "start" and a "profile" '
    "label that data shares.",
]

ReviewedData = Annotated[
    Grid, READINGS, "Life data of single lasers, or their ageing readings if a threshold is given."
]
ReviewedThreshold = Annotated[
    list[Limit] | None,
    LIMITS,
    "For ageing readings: when a laser has failed, as ESTIMATE_DEGRADATION takes it.",
]
ReviewedRelative = Annotated[bool, FLAG, "TRUE if that change is a fraction of the first reading."]
PathCurve = Annotated[
    str | float | None, CURVE, 'For ageing readings: a curve of "paths"; blank chooses one.'
]
LotSpread = Annotated[
    float, NUMBER, "Spread of ln(life) between lots, beyond any that the data show."
]

remembered_fit = lru_cache(maxsize=32)(fit_life)
