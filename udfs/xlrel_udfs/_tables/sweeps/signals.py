"""Which columns of a sweep hold the drive, the light and the voltage, and in which unit."""

import re
import unicodedata
from typing import NamedTuple

import numpy as np

from xlrel._for_cells import Floats, warning
from xlrel_udfs._cells import Cell, Grid

CURRENT, POWER, VOLTAGE = SIGNALS = "current", "power", "voltage"

_FEWEST_POINTS, _MOST_ROWS_ABOVE, _ROWS_TRIED = 8, 300, 5000
_BASES = {"a": CURRENT, "w": POWER, "v": VOLTAGE}
_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e-3, "u": 1e-6, "\u03bc": 1e-6, "n": 1e-9}
_SPELT = {"kilo": "k", "milli": "m", "micro": "u", "nano": "n"}
# The decibels that make them dBm.
_DECIBELS = {"dbm": 0.0, "dbw": 30.0}


def _word(words: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![^\W_])(?:{words})(?![^\W_])", re.IGNORECASE)


_UNIT = r"dB[mW]|(?:kilo|milli|micro|nano)?(?:amp(?:ere)?|watt|volt)s?|[kmnu\u03bc]?[AWV]"
_MEASURE = re.compile(
    rf"(?:[(\[]|(?<=[^\d\s_])[ _/]+|(?<=\d)[ _/]+(?=dBm|[mu]?W|V))({_UNIT})(?:[)\]]|$)"
    r"|^(m[AW]|dBm|amps|watts|volts)$",
    re.IGNORECASE,
)
# As in "(M A)", where a program has made words of "(mA)".
_SPLIT_UNIT = re.compile(r"(?<=[(\[])\s*([kmnu\u03bc]?)\s*([AWV])\s*(?=[)\]])", re.IGNORECASE)
_NAMES = {
    CURRENT: _word("current|curr|i|if|iop|ild|iset|imeas|ibias|idrive|drive|bias|strom|电流"),
    POWER: _word("power|pwr|l|p|pout|popt|po|pf|light|lop|intensity|optical|output|leistung|功率"),
    VOLTAGE: _word("voltage|volt|v|vf|u|vop|vld|spannung|电压"),
}
_OTHER = _word(
    "mpd|monitor|pd|im|imon|ipd|back|rear|tec|photo|photodiode|photocurrent|electrical|heat|dissipated|"
    "compliance|limit|range|threshold|ith|increase|change|delta|loss|drift|stress|aging|ageing|htol|"
    "burn|se|slope|efficiency|wpe|pce|density"
)
_RATIO = re.compile(r"%|d2?\w/d\w|[WV]/m?A")
_SET = _word("set|iset|setpoint|source|sourced|programmed|target")


class Signal(NamedTuple):
    """`label` is what else the header says, such as the laser and its hours."""

    kind: str
    measure: str
    label: str


def signal_in(header: str) -> Signal | None:
    """Return None for a monitor, a derivative or a stress. The kind is "" if none is named."""
    text = _SPLIT_UNIT.sub(r"\1\2", unicodedata.normalize("NFKC", header).strip())
    text = re.sub(r"(?<=[a-z]{3})(?=[A-Z][a-z])", " ", text)
    if _OTHER.search(text) or _RATIO.search(text):
        return None
    found = _MEASURE.search(text)
    measure = found[1] or found[2] if found else ""
    rest = text[: found.start()] + text[found.end() :] if found else text
    named = next((kind for kind, names in _NAMES.items() if names.search(rest)), "")
    if len(measure) == 1 and not named and not re.search(r"[(\[]|\d *h", text):
        # "Laser A" is a name.
        return Signal("", "", text)
    kind = kind_measured_in(measure) or named
    if kind:
        rest = _SET.sub(" ", _NAMES[kind].sub(" ", rest))
    return Signal(kind, measure, " ".join(rest.split()).strip(" _-@,"))


def kind_measured_in(measure: str) -> str:
    """Return the signal that has a unit, or "" if it is none of theirs."""
    if not re.fullmatch(_UNIT, unicodedata.normalize("NFKC", measure), re.IGNORECASE):
        return ""
    return POWER if measure.lower() in _DECIBELS else _BASES[_short(measure)[-1]]


def is_set_point(header: str) -> bool:
    return bool(_SET.search(header))


def in_usual_units(
    values: dict[str, Floats], measures: dict[str, str]
) -> tuple[dict[str, Floats], list[str]]:
    """Return mA, mW and V, and a warning on the units that had to be told from the numbers."""
    found, guessed = dict[str, Floats](), dict[str, str]()
    for kind, numbers in values.items():
        if not (measure := measures[kind]):
            measure = _likeliest_measure(kind, numbers, found.get(CURRENT, numbers))
            guessed |= {kind: measure} if measure != "V" else {}
        if measure.lower() in _DECIBELS:
            found[kind] = 10 ** (np.minimum(numbers + _DECIBELS[measure.lower()], 100) / 10)
        else:
            found[kind] = (
                numbers * _PREFIXES[_short(measure)[:-1]] * (1 if kind == VOLTAGE else 1e3)
            )
    taken = " and ".join(f"the {kind} is taken to be in {own}" for kind, own in guessed.items())
    choices = " and ".join(f"{kind} unit={own}" for kind, own in guessed.items())
    said = warning(f"{taken}: say so in the header, or choose {choices} in columns.")
    return found, [said] * bool(guessed)


def header_row(grid: Grid) -> int | None:
    """Return the index of the row that names a current over numbers, below any preamble."""
    for index, row in enumerate(grid[:_MOST_ROWS_ABOVE]):
        below = grid[index + 1 : index + 2 + _FEWEST_POINTS]
        for column in _currents_in(row):
            if not any(map(is_number, row[column + 1 : column + 2])) or is_number(row[-1]):
                numbers = [is_number(own[column]) for own in below]
                if len(numbers) > 2 and all(numbers[1:]) and not _currents_in(below[0], named=True):
                    return index
    return None


def holds_sweeps(grid: Grid) -> bool:
    """Tell quickly whether a current is swept in a table."""
    if (top := header_row(grid)) is None:
        return False
    rows = grid[top + 1 : top + _ROWS_TRIED]
    return any(
        is_swept(np.array([cell for row in rows if type(cell := row[column]) is float]))
        for column in _currents_in(grid[top])
    )


def is_swept(drive: Floats) -> bool:
    """A sweep runs far and in small steps, where an ageing laser's current creeps or scatters."""
    drive = np.abs(drive[~np.isnan(drive)])
    if len(set(drive.tolist())) < _FEWEST_POINTS or drive.min() > drive.max() / 2:
        return False
    steps = np.diff(drive)
    steps = steps[np.abs(steps) > 1e-4 * drive.max()]
    evenly = np.abs(steps[1:] - steps[:-1]) < 0.2 * np.abs(steps[1:])
    return bool(len(evenly) > 4 and evenly.mean() > 0.6)


def starts_again(drive: Floats) -> bool:
    """Tell whether a current leaps back to run anew, or stays at each value for several rows."""
    drive = drive[~np.isnan(drive)]
    steps, span = np.abs(np.diff(drive)), np.ptp(drive) if drive.size else 0
    if not span:
        return False
    return bool(
        (steps[:-2] > span / 2).any() or steps.sum() > 3 * span or np.median(steps) < 1e-4 * span
    )


def _currents_in(row: list[Cell], named: bool = False) -> list[int]:
    signals = {at: signal_in(cell) for at, cell in enumerate(row) if isinstance(cell, str)}
    return [
        at
        for at, own in signals.items()
        if own and own.kind == CURRENT and not (named and len(str(row[at]).strip("()[] ")) < 3)
    ]


def is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or bool(
        re.fullmatch(r"\s*[-+]?[\d.,]+(e[-+]?\d+)?\s*([mu]?[AWV]|dBm)?", str(cell), re.IGNORECASE)
    )


def _short(measure: str) -> str:
    """Return ma for mA and for milliamps."""
    text = unicodedata.normalize("NFKC", measure).lower()
    spelt = re.fullmatch(r"(.*?)(amp|watt|volt).*", text)
    return _SPELT.get(spelt[1], "") + spelt[2][0] if spelt else text


def _likeliest_measure(kind: str, numbers: Floats, current: Floats) -> str:
    """No laser's slope is much over 1 W/A."""
    most = float(np.abs(np.nan_to_num(numbers)).max())
    if kind != POWER:
        return {CURRENT: "A" if most < 2 else "mA", VOLTAGE: "V" if most < 100 else "mV"}[kind]
    dark = np.nanmin(numbers[np.abs(current) <= np.nanpercentile(np.abs(current), 10)], initial=0)
    if dark < -3 and np.nanmax(numbers) > dark / 2:
        return "dBm"
    slope = most / float(np.abs(np.nan_to_num(current)).max())
    return "W" if slope < 0.003 else "mW" if slope < 3 else "uW"
