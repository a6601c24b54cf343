"""Competing modes taken apart: the data as each one sees them, for its starts, checks and plots."""

from collections.abc import Sequence

import numpy as np

from xlrel._model.data import LifeData, with_columns
from xlrel._model.likelihood import Likelihood, possible_causes
from xlrel._model.modes import FittedMode, natural_of
from xlrel._numerics.arrays import Floats

# The error of taking each part of an interval as a whole falls as the square of their number.
_PARTS = 8


def are_separable(data: LifeData, modes: Sequence[FittedMode]) -> bool:
    """Tell whether the likelihood is a product of the modes' own: each cause and time is known."""
    is_unknown = possible_causes(data, modes).sum(axis=0) > 1
    return data.lot_count < 2 and not (data.failed & (is_unknown | (data.lower < data.upper))).any()


def with_shares(data: LifeData, share: Floats) -> LifeData:
    """Count that share of each failure, and the rest of it as a survivor until its middle."""
    share = share * data.failed
    (own,), (rest,) = (share > 1e-9).nonzero(), (share < 1 - 1e-9).nonzero()
    return with_columns(
        data.rows(np.append(own, rest)),
        lower=np.append(data.lower[own], data.middles[rest]),
        upper=np.append(data.upper[own], np.full(len(rest), np.inf)),
        count=np.append((data.count * share)[own], (data.count * (1 - share))[rest]),
        modes=None,
    )


def shared_out(data: LifeData, modes: Sequence[FittedMode]) -> list[LifeData]:
    """Return each mode's data, with all that was not seen filled in as the model expects it.

    That is the cause of a failure, and the part of its interval. So a test on these data is
    lenient, but does not take one mode's sudden onset for a misfit of another.
    """
    likelihood = Likelihood(data, modes, merge=False)
    with np.errstate(all="ignore"):
        shares, in_pieces = likelihood.causes(natural_of(modes))
    rows, inspected = likelihood.rows, likelihood.inspected
    by_row = np.zeros((len(modes), len(data.lower)))
    by_row[:, rows.origin[rows.exact]] = shares[:, rows.exact]
    (whole,), split = (data.lower == data.last_seen).nonzero(), rows.origin[inspected]
    in_parts = in_pieces.reshape(len(modes), len(split), _PARTS, in_pieces.shape[2] // _PARTS).sum(
        3
    )
    in_parts *= shares[:, inspected, None] / (in_parts.sum(axis=2, keepdims=True) + 1e-300)
    parts, ends = (
        in_parts.sum(axis=0) + 1e-12,
        likelihood.piece_ends[:, :: in_pieces.shape[2] // _PARTS],
    )
    finer = with_columns(
        data.rows(np.append(whole, split.repeat(_PARTS))),
        lower=np.append(data.lower[whole], ends[:, :-1]),
        upper=np.append(data.upper[whole], ends[:, 1:]),
        count=np.append(data.count[whole], data.count[split, None] * parts),
    )
    return [
        with_shares(finer, np.append(own[whole], of_parts / parts))
        for own, of_parts in zip(by_row, in_parts, strict=True)
    ]
