"""Rows made ready for a regression: log times, covariates, and terms with their derivatives."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlrel._distributions import Family, Terms
from xlrel._model.data import LifeData
from xlrel._model.rows import Rows, sorted_rows
from xlrel._numerics.arrays import Floats, Indices
from xlrel._stress import Stress, are_uncertain, assumed, inverse_sds


@dataclass(frozen=True, eq=False)
class Sample(Rows):
    """`y` and `y_upper` are the log times, reduced to use by the assumed coefficients.

    `x` has a row for each uncertain coefficient, of which the departure from its assumed value is
    fitted, with its entry in `inverse_sds`.
    """

    y: Floats
    y_upper: Floats
    x: Floats
    inverse_sds: Floats
    log_jacobian: float

    @classmethod
    def of(cls, data: LifeData, stresses: Sequence[Stress], merge: bool = True) -> "Sample":
        shifts, unsure = data.shifts(stresses), are_uncertain(stresses)
        rows = sorted_rows(data, list(shifts) if merge else None)
        y, y_upper, shifts = np.log(rows.times), np.log(rows.upper), shifts.take(rows.origin, 1)
        jacobian = -float(y[rows.exact] @ rows.weight[rows.exact])
        if any(stress.coefficient for stress in stresses):
            given = assumed(stresses)
            y, y_upper = y - given @ shifts, y_upper - given @ shifts[:, rows.between]
        x, sureness = shifts[unsure], inverse_sds(stresses)[unsure]
        return cls(
            **vars(rows), y=y, y_upper=y_upper, x=x, inverse_sds=sureness, log_jacobian=jacobian
        )

    @property
    def exact_weight(self) -> float:
        return float(self.weight[self.exact].sum())

    def entry_owners(self) -> Indices:
        """Return the row to which each of `entered` belongs, in a sample that was not merged."""
        rows = np.delete(np.arange(len(self.origin)), self.entered)
        place = np.zeros(self.origin.max() + 1, np.intp)
        place[self.origin[rows]] = rows
        return place[self.origin[self.entered]]

    def single_terms(self, family: Family, z: Floats) -> list[tuple[slice, Terms]]:
        """Return the terms of the rows that have one time; z has the rows on its last axis."""
        kinds = (
            (self.exact, family.exact),
            (self.survived, family.survived),
            (self.before, family.failed_before),
        )
        return [(rows, terms(z[..., rows])) for rows, terms in kinds if rows.stop > rows.start]

    def terms(self, family: Family, z: Floats, z_upper: Floats) -> list[Floats]:
        """Return each row's term, and its two derivatives as all its z move together."""
        parts = [terms for _, terms in self.single_terms(family, z)]
        if self.y_upper.size:
            value, by_low, by_high, *twice = family.between(z[..., self.between], z_upper)
            parts.append((value, by_low + by_high, twice[0] + twice[1] - 2 * by_low * by_high))
        return [np.concatenate(part, -1) for part in zip(*parts, strict=True)]
