"""Stresses, and their coefficients: free, assumed with a standard deviation, or exact."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from xlrel import _checks
from xlrel._acceleration import kelvin
from xlrel._errors import InputError
from xlrel._estimate import Estimate
from xlrel._laws import BY_NAME, LAWS, Law
from xlrel._notes import warning
from xlrel._numerics.arrays import Floats

# Data pull a rightly assumed coefficient so many standard deviations in about 1% of tests.
_MOST_PULL = 2.5


@dataclass(frozen=True)
class Stress:
    """A stress with its law and its level in use. Temperatures are in degrees Celsius.

    Life goes as exp(ea / kT) by "arrhenius", level^-exponent by "power", exp(-slope level) by
    "exponential", or exp(ea / kT) / T by "eyring". So a positive coefficient means that more
    stress shortens it. An "interaction" names two other stresses, as in "temp*current", and has
    no level. A `coefficient` that is given is assumed: as exact, or with the standard deviation
    `sd`, which the data may then improve on.
    """

    name: str
    law: str
    use: float = math.nan
    coefficient: float | None = None
    sd: float = 0.0

    def __post_init__(self) -> None:
        if self.law not in BY_NAME:
            _checks.one_of("law", self.law, LAWS)
        if not law_of(self).parents:
            self._term(f"the use level of {self.name}", np.array(self.use, float))
        elif abs(self.use) > 0:
            raise InputError(f"{self.label} has no level in use: leave it blank")
        else:
            object.__setattr__(self, "use", 0.0)
        if self.coefficient is not None:
            _checks.finite(self.label, self.coefficient)
        if _checks.non_negative(f"the sd of {self.label}", self.sd) and self.coefficient is None:
            raise InputError(f"{self.label} has a standard deviation, but no assumed value")

    @property
    def is_exact(self) -> bool:
        """Tell whether the coefficient is known without any uncertainty."""
        return self.coefficient is not None and not self.sd

    @property
    def is_temperature(self) -> bool:
        return law_of(self).is_temperature

    @property
    def label(self) -> str:
        return f"{law_of(self).coefficient}({self.name})"

    def log_life_shift(self, levels: ArrayLike) -> Floats:
        """Return ln(life at these levels / life in use), for a coefficient of 1."""
        if (law := law_of(self)).parents:
            raise InputError(f"{self.label} has no levels of its own")
        return self._term(self.name, np.asarray(levels, float)) - law.term(np.array(self.use))

    def _term(self, name: str, levels: Floats) -> Floats:
        law = law_of(self)
        _checks.finite(name, levels.max())
        if law.is_temperature:
            kelvin(name, levels.min())
        elif _checks.finite(name, levels.min()) <= law.least:
            raise InputError(f"{name} must be above {law.least:g}, not {levels.min():.15g}")
        return law.term(levels)


def law_of(stress: Stress) -> Law:
    return BY_NAME[stress.law]


def completed(stresses: Sequence[Stress], owner: str = "the stresses") -> tuple[Stress, ...]:
    """Return distinct stresses, followed by the companion of each law that lacks its own."""
    if not (labels := [stress.label for stress in stresses]):
        return ()
    if repeated := [label for label in labels if labels.count(label) > 1]:
        raise InputError(f"{owner} hold {repeated[0]} twice", "stresses")
    more = [Stress(s.name, law, s.use, 1.0) for s in stresses if (law := law_of(s).companion)]
    return *stresses, *(companion for companion in more if companion.label not in labels)


def measured(stresses: Sequence[Stress]) -> list[Stress]:
    """Return the stresses that have levels."""
    return [stress for stress in stresses if not law_of(stress).parents]


def log_life_shifts(
    stresses: Sequence[Stress], levels: Mapping[str, ArrayLike], count: int
) -> Floats:
    """Return ln(life / life in use) per unit of each coefficient: a row of `count` for each."""
    if not (own := measured(stresses)) and not stresses:
        return np.empty((0, count))
    if lacking := [stress.name for stress in own if stress.name not in levels]:
        raise InputError(f"the data have no levels of the stress {lacking[0]}", "stresses")
    names, shifts = [s.name for s in own], [s.log_life_shift(levels[s.name]) for s in own]
    found = np.empty((len(stresses), count))
    for row, stress in zip(found, stresses, strict=True):
        if parents := (law := law_of(stress)).parents:
            row[:] = law.term(*(shifts[place] for place in parents(stress.name, names)))
        else:
            row[:] = shifts[own.index(stress)]
    return found


def uncertain(stresses: Sequence[Stress]) -> list[Stress]:
    """Return the stresses whose coefficients are parameters of a fit, free or assumed."""
    return [stress for stress in stresses if not stress.is_exact]


def are_uncertain(stresses: Sequence[Stress]) -> np.typing.NDArray[np.bool_]:
    return np.array([not stress.is_exact for stress in stresses], bool)


def are_free(stresses: Sequence[Stress]) -> np.typing.NDArray[np.bool_]:
    return np.array([stress.coefficient is None for stress in stresses], bool)


def free_names(stresses: Sequence[Stress]) -> list[str]:
    """Return the names of the stresses whose coefficients are to be estimated."""
    return [stress.name for stress in stresses if stress.coefficient is None]


def count_assumed(stresses: Sequence[Stress]) -> int:
    """Count the parameters that bring an observation of their own, and so cost no freedom."""
    return sum(bool(stress.sd) for stress in stresses)


def inverse_sds(stresses: Sequence[Stress]) -> Floats:
    """Return 1 / sd of each coefficient that has one, and else 0."""
    return np.array([1 / stress.sd if stress.sd else 0.0 for stress in stresses])


def assumed(stresses: Sequence[Stress]) -> Floats:
    """Return each assumed coefficient, and 0 for a free one."""
    return np.array([stress.coefficient or 0.0 for stress in stresses])


def departed(stresses: Sequence[Stress], departures: Floats) -> Floats:
    """Return every coefficient, given rows of how far the `uncertain` ones lie from `assumed`."""
    if not stresses:
        return departures
    every = np.zeros((*departures.shape[:-1], len(stresses)))
    every[..., are_uncertain(stresses)] = departures
    return every + assumed(stresses)


def log_prior(stresses: Sequence[Stress], coefficients: Floats) -> Floats:
    """Return the normal terms that assumed coefficients add to a log likelihood, for each row."""
    return -(((coefficients - assumed(stresses)) * inverse_sds(stresses)) ** 2).sum(axis=-1) / 2


def with_coefficients(stresses: Sequence[Stress], estimated: Iterable[float]) -> tuple[Stress, ...]:
    """Return the stresses with each free coefficient filled in, in turn."""
    free = iter(estimated)
    return tuple(
        replace(s, coefficient=next(free)) if s.coefficient is None else s for s in stresses
    )


def coefficient_rows(
    stresses: Sequence[Stress], estimated: Iterable[Estimate]
) -> dict[str, Estimate]:
    """Return a row for every stress, given the estimates of the `uncertain` ones."""
    given, found = assumed(stresses).tolist(), iter(estimated)
    return {
        stress.label: Estimate(value, value, value) if stress.is_exact else next(found)
        for stress, value in zip(stresses, given, strict=True)
    }


def as_assumed(stresses: Sequence[Stress], confidence: float) -> dict[str, Estimate]:
    """Return the rows of coefficients of which the data say nothing."""
    reach = special.ndtri((1 + confidence) / 2)
    return {
        stress.label: Estimate(given, given - reach * stress.sd, given + reach * stress.sd)
        for stress, given in zip(stresses, assumed(stresses).tolist(), strict=True)
    }


def coefficient_notes(
    stresses: Sequence[Stress], values: Mapping[str, float], owner: str = ""
) -> list[str]:
    """Warn of coefficients that run backwards, or far from what was assumed.

    `values` have each one by its label, and `owner` goes before that in the notes.
    """
    notes: list[str] = []
    for stress in stresses:
        label, value, given = owner + stress.label, values[stress.label], stress.coefficient or 0.0
        if stress.coefficient is None and value < 0 and not law_of(stress).parents:
            notes.append(
                warning(
                    f"{label} is {value:.3g}, so more {stress.name} would lengthen life. Unless "
                    "that is known of this mechanism, check the levels; a stress that rose during "
                    "the test needs its steps (ESTIMATE_STEP_STRESS)."
                )
            )
        elif stress.sd and abs(value - given) > _MOST_PULL * stress.sd:
            notes.append(
                warning(
                    f"the data pull {label} from the assumed {given:g} to {value:.3g}, over "
                    f"{_MOST_PULL:g} standard deviations: check the assumption, or leave the "
                    "coefficient blank."
                )
            )
    return notes
