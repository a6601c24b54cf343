"""Sweeps as an ageing table: a row of parameters for each unit and read point."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlrel import InputError, LivParameters
from xlrel._for_cells import THRESHOLD_METHODS, doubts
from xlrel_udfs._arguments import one_of
from xlrel_udfs._cells import LONGEST_ARRAY_TEXT, Cell, Grid, as_text, wrong_value
from xlrel_udfs._numerals import number_in
from xlrel_udfs._tables.choices import NOT_READ, Choice, split_off_choices
from xlrel_udfs._tables.sweeps.labels import OVEN, TEMPERATURE, TIME, UNIT, first_of, stress_current
from xlrel_udfs._tables.sweeps.reader import ROLES, RawSweep, read_sweeps
from xlrel_udfs._tables.sweeps.signals import CURRENT, POWER, VOLTAGE

THRESHOLD, SLOPE, RESISTANCE = "threshold_mA", "slope_W_A", "resistance_ohm"
HEAT, OUTLINE, METHOD, SOURCE = "heat_mW", "outline (mA mW)", "method", ("file", "sha256")
METHODS = one_of(*THRESHOLD_METHODS)

Readings = Mapping[str, tuple[str, float]]
"""By their headers: a method of `LivParameters`, and its argument."""

_WANTED = re.compile(r"\b(power|voltage|heat|current) (?:at|@) ?([\d.]+) ?(m?)([AW])\b", re.I)
_MEASURES = {"power": "mW", "voltage": "V", "heat": "mW", "current": "mA"}
_OUTLINE_POINTS = 18


def readings_in(texts: Iterable[str]) -> Readings:
    """Return the readings that limits such as "power at 8 mA -1 dB" need."""
    found = {}
    for what, digits, milli, base in _WANTED.findall("; ".join(texts)):
        what, level = what.lower(), (number_in(digits) or 0) * (1 if milli else 1000)
        if level and (what == "current") == (base.upper() == "W"):
            found[f"{what} at {level:g} m{base.upper()} ({_MEASURES[what]})"] = f"{what}_at", level
    return found


def parameters_of(sweep: RawSweep, method: str, like: LivParameters | None = None) -> LivParameters:
    current, power = sweep.signals[CURRENT], sweep.signals[POWER]
    return LivParameters(current, power, sweep.signals.get(VOLTAGE), method=method, like=like)


@dataclass(frozen=True, eq=False)
class Sweeps:
    """`choices` are left for the ageing table; they also name the files that were not read."""

    raw: Sequence[RawSweep]
    method: str
    choices: Sequence[Choice] = ()

    @classmethod
    def of(cls, raw: Sequence[RawSweep], choices: Sequence[Choice]) -> "Sweeps":
        method = next((own.value for own in choices if own.role == METHOD), THRESHOLD_METHODS[0])
        headers = {fact.casefold() for sweep in raw for fact in sweep.facts}
        units = {as_text(sweep.facts.get(UNIT)).casefold() for sweep in raw}
        left = [
            own
            for own in choices
            if own.role not in (*ROLES, METHOD)
            or (own.role == "ignore" and own.value.casefold() in headers | units)
        ]
        return cls(raw, str(METHODS.read(METHOD, method)), left)

    @classmethod
    def read(cls, name: str, grid: Grid, choices: Sequence[Choice] = ()) -> "Sweeps":
        raw = [
            replace(sweep, facts=first_of(sweep.preamble) | sweep.facts)
            for sweep in read_sweeps(name, grid, choices)
        ]
        for fact, role in ((TIME, "time"), (UNIT, "unit")):
            lacking = [sweep for sweep in raw if sweep.facts.get(fact) in (None, "")]
            if lacking and (fact == TIME or len(lacking) < len(raw)):
                raise wrong_value(
                    f"the current of {name} is swept, but not every sweep has its {fact}: add a "
                    f'column, choose {role}=HEADER in columns, or name the sweeps like "L1 168 h"'
                )
        return cls.of(raw, [*choices, *split_off_choices(grid)[1]])

    @cached_property
    def by_unit(self) -> dict[str, list[tuple[RawSweep, LivParameters | str]]]:
        """Each unit's sweeps in turn, with their parameters or else why they have none."""
        found: dict[str, list[tuple[RawSweep, LivParameters | str]]] = defaultdict(list)
        for sweep in self.raw:
            found[as_text(sweep.facts.get(UNIT)) or "laser"].append((sweep, ""))
        for own in found.values():
            own.sort(key=lambda pair: float(as_text(pair[0].facts[TIME])))
            first = None
            for index, (sweep, _) in enumerate(own):
                try:
                    own[index] = sweep, (new := parameters_of(sweep, self.method, first))
                except InputError as error:
                    own[index] = sweep, str(error)
                else:
                    first = first or (new if new.threshold else None)
        return found

    def table(self, readings: Readings, with_outlines: bool = False) -> Grid:
        rows = [row for unit in self.by_unit for row in self._rows(unit, readings, with_outlines)]
        facts = dict.fromkeys(OVEN if f == TEMPERATURE else f for s in self.raw for f in s.facts)
        titles = [UNIT, TIME, *(own for own in facts if own not in (UNIT, TIME, *SOURCE))]
        titles += [THRESHOLD, SLOPE, RESISTANCE, *readings, HEAT, "status", METHOD, "note"]
        titles += [*SOURCE, OUTLINE]
        always = (THRESHOLD, SLOPE, RESISTANCE, *readings)
        kept = [
            title
            for title in dict.fromkeys(titles)
            if title in always or any(row.get(title) not in (None, "") for row in rows)
        ]
        return [list(kept), *([row.get(title) for title in kept] for row in rows)]

    def warnings(self) -> list[Choice]:
        """Return a record of each sweep that gave no row, for the check of the columns."""
        return [
            Choice(NOT_READ, f"unit {unit} at {as_text(sweep.facts[TIME])} h, since {why}")
            for unit, own in self.by_unit.items()
            for sweep, why in own
            if isinstance(why, str)
        ]

    def _rows(self, unit: str, readings: Readings, with_outline: bool) -> Iterator[dict[str, Cell]]:
        own = [(raw, found) for raw, found in self.by_unit[unit] if not isinstance(found, str)]
        for index, (raw, found) in enumerate(own):
            row = {OVEN if f == TEMPERATURE else f: cell for f, cell in raw.facts.items()}
            notes = [*found.notes, *doubts(raw.notes)]
            is_last_alight = not any(later.threshold for _, later in own[index + 1 :])
            if index and SOURCE[1] in row and row[SOURCE[1]] == own[index - 1][0].facts[SOURCE[1]]:
                notes.append("Its file is a copy of that of the read point before.")
            # Light that has always gone out at the top is the doing of the tester.
            if found.collapse and is_last_alight and not own[0][1].collapse:
                row["status"] = "dead"
                notes = ["The light collapses within the sweep, as when a facet breaks."]
            elif found.threshold:
                row |= {
                    THRESHOLD: found.threshold,
                    SLOPE: found.slope,
                    RESISTANCE: found.resistance,
                }
                for title, (reading, level) in readings.items():
                    row[title] = getattr(found, reading)(level)
                    if row[title] is None:
                        notes.append(f"The sweep does not reach {title.rpartition(' (')[0]}.")
                if (drive := _stress_current(raw.facts)) and HEAT not in row:
                    row[HEAT] = found.heat_at(drive)
            elif not is_last_alight:
                notes.append("It lases again later, so this was a bad contact and no death.")
            else:
                row["status"] = "dead"
            if with_outline:
                row[OUTLINE] = ";".join(
                    f"{i:.3g} {p:.3g}" for i, p in found.outline(_OUTLINE_POINTS)
                )
            notes.sort(key=lambda note: not doubts([note]))
            note = " ".join(notes)[:LONGEST_ARRAY_TEXT]
            yield {"status": "ok"} | row | {UNIT: unit, METHOD: found.method, "note": note}

    def long_table(self) -> Grid:
        """Return every point, in a row of its own."""
        facts = list(dict.fromkeys(f for sweep in self.raw for f in sweep.facts if f != SOURCE[1]))
        table: Grid = [[*facts, "current (mA)", "power (mW)", "voltage (V)"]]
        for sweep in self.raw:
            start, size = [sweep.facts.get(fact) for fact in facts], len(sweep.signals[CURRENT])
            points = [
                sweep.signals.get(k, np.full(size, np.nan)) for k in (CURRENT, POWER, VOLTAGE)
            ]
            cells = np.where(np.isnan(points), None, points)  # type: ignore[call-overload]
            table += [start + point for point in cells.T.tolist()]
        return table


def _stress_current(facts: Mapping[str, Cell]) -> float | None:
    """Return the current in mA at which a unit is aged. The swept one is not among its facts."""
    found = {stress_current(header, cell) for header, cell in facts.items()} - {None}
    return found.pop() if len(found) == 1 else None
