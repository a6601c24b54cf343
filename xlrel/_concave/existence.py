"""Whether a likelihood has a maximum.

It has none exactly if the parameters can move for ever along a line without any row becoming less
likely. That is a linear programme. Late entry adds other ways to have none, which only the search
for the maximum shows.
"""

from collections.abc import Sequence

import numpy as np

from xlrel._concave.sample import Sample
from xlrel._errors import NoEstimateError
from xlrel._numerics.arrays import Floats


def check_maximum_exists(
    sample: Sample, design: Floats, upper: Floats, free_scale: bool, names: Sequence[str]
) -> None:
    """Raise NoEstimateError if there is none. A row's z is theta times its column of `design`."""
    exact = design[:, sample.exact]
    if _spans(exact):
        return
    locations = len(design) - free_scale
    if not _spans(design[:locations]):
        still = [name for name, row in zip(names, design[1:], strict=False) if not row.any()]
        cause = (
            f"{still[0]} has one level only" if still else f"{' and '.join(names)} change together"
        )
        raise NoEstimateError(
            f"{cause} in these data, so the effect cannot be estimated; fix a coefficient in the "
            "fourth column of stresses",
            "coefficient",
        )
    # Along such a line, z falls for what had to last and rises for what had to fail.
    falling = np.hstack(
        [design[:, sample.survived], design[:, sample.between], -design[:, sample.before], -upper]
    )
    line = _endless_line(
        exact[:locations], falling[:locations], falling[:locations].sum(axis=1), None
    )
    if line is not None:
        moving = [name for name, part in zip(names, line[1:], strict=False) if abs(part) > 1e-6]
        if not moving:
            raise NoEstimateError(
                "every unit failed before its first inspection, so life has only an upper bound",
                "data",
            )
        raise NoEstimateError(
            f"the failures do not fix the effect of {' and '.join(moving)}, as when they all lie "
            "at one end of its range; fix the coefficient in the fourth column of stresses, or "
            "test longer",
            "coefficient",
        )
    if free_scale and _endless_line(exact, falling, -np.eye(len(design))[-1], 1.0) is not None:
        raise NoEstimateError(
            "the data fit a life without any scatter (as when the only failure is the longest "
            "time), so the shape has no estimate; fix the shape",
            "shape",
        )


def _spans(columns: Floats) -> bool:
    spectrum = np.linalg.eigvalsh(np.einsum("pn,qn->pq", columns, columns))
    return bool(spectrum[0] > 1e-13 * spectrum[-1])


def _endless_line(still: Floats, falling: Floats, cost: Floats, tau: float | None) -> Floats | None:
    from scipy.optimize import linprog  # slow to import, and not needed for most data

    bounds = (
        [(-1.0, 1.0)] * len(cost) if tau is None else [(None, None)] * (len(cost) - 1) + [(0, tau)]
    )
    still, falling = (np.unique(part, axis=1).T for part in (still, falling))
    options = {"primal_feasibility_tolerance": 1e-10}
    found = linprog(
        cost, falling, np.zeros(len(falling)), still, np.zeros(len(still)), bounds, options=options
    )
    return found.x if found.success and found.fun < -1e-6 else None
