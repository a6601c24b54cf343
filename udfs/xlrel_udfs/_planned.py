"""A planned test, simulated from an assumed truth and judged by the review itself."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from xlrel import AccuracyError, Estimate, Life, NoEstimateError
from xlrel._for_cells import (
    Floats,
    Indices,
    assess,
    assumed,
    checks,
    drawn_lives,
    log_life_shifts,
    verdict_of,
)
from xlrel_udfs._cells import Cell, Grid, as_text, wrong_value
from xlrel_udfs._progress import TRACKER
from xlrel_udfs._review_settings import PlanSettings
from xlrel_udfs._reviewed import Study
from xlrel_udfs._tables import headers, leftovers
from xlrel_udfs._tables.ageing.limits import CHANGE, DECIBELS, Limit
from xlrel_udfs._tables.conditions import Conditions
from xlrel_udfs._tables.heating import Heating
from xlrel_udfs._tables.stresses import StressRow, bind, heated
from xlrel_udfs._tables.table import Column
from xlrel_udfs._tables.time_units import hours_in, unit_of

VERDICTS = "PASS", "INCONCLUSIVE", "FAIL"
# Each takes about ten seconds. Lots make a review as slow as drifts do.
LIFE_TRIALS, READ_TRIALS, DRIFT_TRIALS = 200, 100, 50
_MOST_READINGS = 100_000
# Any limit is simulated as this rise of a reading that starts at 1, so no path runs below 0.
_RISE = 0.2


@dataclass(frozen=True)
class Plan:
    cells: Conditions
    life: Life
    stresses: list[StressRow]
    settings: PlanSettings
    profile: Conditions | None

    def __post_init__(self) -> None:
        settings = self.settings
        if not settings.requirements:
            raise wrong_value("settings needs a target, such as target_ttf, for a test to pass")
        if bool(settings.threshold) != (settings.noise is not None) or (
            settings.threshold and not settings.read_every
        ):
            raise wrong_value(
                "a drift test needs all of the settings threshold, read_every and noise"
            )
        if settings.threshold and (
            len(settings.threshold) > 1 or settings.threshold[0].kind not in (CHANGE, DECIBELS)
        ):
            raise wrong_value(
                'a planned drift test takes one limit on a change, such as "20%"', "threshold"
            )
        if settings.threshold and not 0 < (settings.noise or 0) < settings.threshold[0].size / 2:
            raise wrong_value(
                "noise must be above 0 and below half of the threshold, in its unit: such as 0.2% "
                "beside 20%, or 0.01 beside 1 dB"
            )
        if any(row.coefficient is None for row in self.stresses):
            raise wrong_value(
                "each row of stresses needs its true coefficient, in the fourth column"
            )

    @property
    def usual_trials(self) -> int:
        if self.settings.threshold or self._lot:
            return DRIFT_TRIALS
        return READ_TRIALS if self.settings.read_every else LIFE_TRIALS

    def chances(self, trials: int) -> tuple[dict[str, Estimate], str]:
        """Return each verdict's share with its 95% bounds, and the commonest reason for no pass."""
        verdicts, reasons = Counter[str](), Counter[str]()
        for seed in TRACKER.get()(range(trials), "Simulating tests"):
            verdict, reason = self._judged(np.random.default_rng(seed))
            verdicts[verdict] += 1
            reasons[reason] += bool(reason)
        (reason, count), *_ = reasons.most_common()
        note = f"In {count} of the {trials} tests, {reason}." if count else ""
        return {name.lower(): _share(verdicts[name], trials) for name in VERDICTS}, note

    @property
    def _lot(self) -> Column | None:
        return next(filter(headers.is_lot, self.cells.columns), None)

    @cached_property
    def _units(self) -> tuple[Floats, Floats, Indices, list[list[Cell]]]:
        """Return each unit's hours on test, life there over that in use, lot and columns."""
        settings, rows = self.settings, self.stresses
        if settings.rth is not None:
            rows = heated(rows, Heating.read(settings.rth, None, settings.heat, settings.use_heat))
        bound, levels, used = bind(rows, self.cells.columns, self.cells.name)
        counts = [
            checks.whole("units", count, 0, _MOST_READINGS) for count in self.cells.amounts("units")
        ]
        hours, column = (
            self.cells.amounts("hours time duration"),
            self.cells.column("hours time duration"),
        )
        assert column
        if not sum(counts) or not hours.all():
            raise wrong_value("cells needs units, and hours for every cell")
        used = [*used, *filter(None, [self._lot])]
        for own in self.cells.columns:
            is_known = own in (*used, column, self.cells.column("units")) or leftovers.is_cell(own)
            if not is_known and (own.has_numbers() or leftovers.is_physical(own)):
                raise wrong_value(
                    f'"{own.header}" of cells would have no effect: name it in stresses (a heat '
                    "needs the setting rth), or take it out"
                )
        labels = self._lot.cells if self._lot else [None] * len(counts)
        lots = np.unique([as_text(own).strip().casefold() for own in labels], return_inverse=True)[
            1
        ]
        factors = np.exp(assumed(bound) @ log_life_shifts(bound, levels, len(counts)))
        columns = [
            [own.header, *np.repeat(np.array(own.cells, object), counts)]
            for own in dict.fromkeys(used)
        ]
        return (
            (hours * hours_in(unit_of(column))[0]).repeat(counts),
            factors.repeat(counts),
            lots.repeat(counts),
            columns,
        )

    def _judged(self, random: np.random.Generator) -> tuple[str, str]:
        (hours, factors, lots, columns), settings = self._units, self.settings
        sigma_v = checks.non_negative("sigma_v", settings.sigma_v)
        lives = factors * drawn_lives(self.life, lots, bool(self._lot), sigma_v, random)
        titles, rows = (
            self._drifts(hours, lives, random) if settings.threshold else self._lives(hours, lives)
        )
        table: Grid = [[*titles, *(own[0] for own in columns)]]
        table += [[*row, *(own[1 + unit] for own in columns)] for unit, row in rows]
        to_fit = [
            row
            if settings.assume or row.law == "kelvin_power"
            else replace(row, coefficient=None, sd=0.0)
            for row in self.stresses
        ]
        if settings.threshold:
            limit = Limit("", CHANGE, _RISE, abs(settings.threshold[0].side), in_percent=True)
            settings = replace(settings, threshold=[limit], relative=False)
        study = Study.of(table, settings, to_fit, self.profile)
        try:
            found, more = assess(study.evidence, study.design, settings.confidence), study.checks()
        except (NoEstimateError, AccuracyError) as error:
            return "INCONCLUSIVE", f"the review refused: {error}"
        assert settings.requirements
        if (verdict := verdict_of(found, settings.requirements, more)) != "INCONCLUSIVE":
            return verdict, ""
        failed = [check.name for check in (*found.evidence.checks, *more) if check.failed]
        return verdict, f'the check "{[*failed, "reach"][0]}" failed'

    def _lives(
        self, hours: Floats, lives: Floats
    ) -> tuple[list[str], list[tuple[int, list[Cell]]]]:
        lower = upper = lives
        if step := self.settings.read_every:
            lower = step * np.floor(np.minimum(lives, hours) / checks.positive("read_every", step))
            upper = np.minimum(lower + step, hours)
        ends = zip(
            np.where(lives < hours, lower, hours).tolist(),
            upper.tolist(),
            lives < hours,
            strict=True,
        )
        return ["lower", "upper"], list(
            enumerate([low, up if failed else None] for low, up, failed in ends)
        )

    def _drifts(
        self, hours: Floats, lives: Floats, random: np.random.Generator
    ) -> tuple[list[str], list[tuple[int, list[Cell]]]]:
        """Paths are straight in the unit of the limit, and reach it at each unit's life."""
        assert self.settings.threshold
        limit, step = (
            self.settings.threshold[0],
            checks.positive("read_every", self.settings.read_every or 0),
        )
        if hours.sum() / step > _MOST_READINGS:
            raise wrong_value(f"the plan has over {_MOST_READINGS:,} readings: read less often")
        rows: list[tuple[int, list[Cell]]] = []
        for unit, (end, life) in enumerate(zip(hours, lives, strict=True)):
            times = np.append(np.arange(0, end - step / 100, step), end)
            noise = random.normal(0, (self.settings.noise or 0) / limit.size, len(times))
            readings = 1 + _RISE * (times / life + noise)
            rows += [
                (unit, [f"U{unit}", *own])
                for own in zip(times.tolist(), readings.tolist(), strict=True)
            ]
        return ["unit", "hours", "reading"], rows


def _share(count: int, trials: int) -> Estimate:
    """The bounds are Clopper and Pearson's."""
    lower = special.betaincinv(count, trials - count + 1, 0.025) if count else 0.0
    upper = special.betaincinv(count + 1, trials - count, 0.975) if count < trials else 1.0
    return Estimate(count / trials, float(lower), float(upper))
