"""Readings that say more of the tester than of the laser: a dark one, or a missed first one."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from xlrel import DegradationPath
from xlrel._for_cells import Floats, listed

# A reading is no measurement if it is so many times off its unit's level, which then comes back.
_FAR_OFF, _BACK = 20.0, 2.0
# Or if it is under this share of its neighbours, and those differ by under this share.
_DIP, _AGREE = 0.3, 0.1


def without_dropouts(
    paths: list[DegradationPath], in_decibels: bool
) -> tuple[list[DegradationPath], list[str]]:
    """Leave out dark readings and codes such as -9999, after which a unit reads as before."""
    if in_decibels:
        powers = [10 ** np.clip(np.array(path.readings) / 10, -30, 30) for path in paths]
    else:
        powers = [np.array(path.readings) for path in paths]
    if not keep_their_level(powers):
        return paths, []
    usual, kept, places = float(np.median([own[0] for own in powers])), [], []
    for path, own in zip(paths, powers, strict=True):
        ratios = own / (own[0] if 1 / _FAR_OFF < own[0] / usual < _FAR_OFF else usual)
        normal = np.flatnonzero((ratios > 1 / _BACK) & (ratios < _BACK))
        stray = (ratios < 1 / _FAR_OFF) | (ratios > _FAR_OFF)
        stray[1:-1] |= _dips(ratios)
        stray[normal[-1] if normal.size else 0 :] = False
        times, readings = np.array([path.times, path.readings])
        places += [f"{path.unit} at {time:g}" for time in times[stray]]
        kept.append(
            replace(path, times=tuple(times[~stray]), readings=tuple(readings[~stray]))
            if stray.any()
            else path
        )
    note = (
        "Left out as dark or no measurement, since later readings are normal: "
        f'unit {listed(places)}. If the laser itself was out, write "dead" there.'
    )
    return kept, [note] * bool(places)


def _dips(ratios: Floats) -> NDArray[np.bool_]:
    """A shutter half shut or a loose fibre takes most of one reading, between two that agree."""
    before, own, after = ratios[:-2], ratios[1:-1], ratios[2:]
    are_normal = (np.abs(after - before) < _AGREE) & (np.minimum(before, after) > 1 / _BACK)
    return are_normal & (own < _DIP * np.minimum(before, after))


def keep_their_level(readings: list[Floats]) -> bool:
    """Tell readings such as powers from losses, which start near 0 and have no level to keep."""
    steady = [
        own.size > 0 and own[0] > 0 and bool(np.median(np.abs(own / own[0] - 1)) < 0.4)
        for own in readings
    ]
    return sum(steady) >= 0.7 * len(steady)


def without_a_start(paths: list[DegradationPath]) -> list[DegradationPath]:
    """Return the units that lack the first reading which most of the others have."""
    starts = np.array([path.times[0] for path in paths])
    if (starts == starts.min()).mean() < 0.5:
        return []
    return [path for path in paths if path.times[0] - starts.min() > 0.01 * path.times[-1]]


def start_notes(paths: list[DegradationPath]) -> list[str]:
    late = listed(f"{path.unit} from {path.times[0]:g}" for path in without_a_start(paths))
    return [f"The first reading is missing, so the baseline is a later one: unit {late}."] * bool(
        late
    )
