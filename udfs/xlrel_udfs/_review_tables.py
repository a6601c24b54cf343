"""A review as tables of cells: its figures, and the evidence behind them."""

import re
from collections.abc import Callable, Sequence
from itertools import zip_longest

import numpy as np

from xlrel import Estimate, Life, Pool, Requirements, Review, Series
from xlrel._for_cells import HISTORY_COLOURS, Assessment, Evidence, Fitted, PlotCurve, plots
from xlrel_udfs._cells import Cell, Grid
from xlrel_udfs._estimates import estimate_table, life_in_array

PLOT_ROWS = 40
PLOTTED_CELLS, PLOTTED_MECHANISMS, PLOTTED_LEVELS, LISTED_CELLS = 9, 3, 6, 10
PLOTTED_TICKS, PLOTTED_PATHS = plots.MOST_TICKS, 15
OFF_THE_CHART = -1.0
# Workbooks of the first release look no further down.
_RELEASED_ROWS = 33
_OF_THE_TEST = "cells", "device_hours", "longest_hours", "model"
_STAND_INS: dict[Cell, Cell] = {
    "check: knee": "check: path curve",
    "check: interaction": "check: stress law",
    "check: junction": "check: columns",
}


def figures(
    review: Review,
    wanted: Requirements | None,
    notes: list[str],
    roles: str,
    coefficients: dict[str, Estimate],
) -> Grid:
    rows: Grid = [
        ["ttf_x", review.ttf_x.value, review.ttf_x.lower, ""],
        ["fit_average", review.fit_average.value, "", review.fit_average.upper],
        ["mttf", review.mttf.value, review.mttf.lower, ""],
    ]
    if wanted:
        rows.append(["min_m", review.min_m or f"none up to {wanted.most_m:g}", "", ""])
        rows += [[f"effect: {label}", change, "", ""] for label, change in review.effects.items()]
    counts: dict[str, Estimate | float] = {**review.values, **coefficients}
    counts |= {"units": review.units, "failures": review.failures}
    header, *rest = estimate_table(
        counts, review.bounds, [*review.notes, *notes], review.life, roles
    )
    table = [header, *rows, *rest, ["laser", life_in_array(review.laser), "", ""]]
    later: Grid = [["evidence", review.evidence, "", ""]]
    later += [[f"check: {c.name}", c.status, _or_blank(c.p_value), ""] for c in review.checks]
    if review.verdict:
        later.append(["verdict", review.verdict, "", ""])
    if wanted and isinstance(_module_in(review.life), Pool):
        fewest = "none up to twice as many" if review.min_spares is None else review.min_spares
        later.append(["min_spares", fewest, "", ""])
    for name, values in review.mechanisms.items():
        later += [[f"{name}: {label}", value, "", ""] for label, value in values.items()]
    added: dict[str, Cell] = {
        "outcome": review.outcome,
        "advice": review.advice or None,
        "more_units": review.more_units,
        "more_hours": review.more_hours,
        "settling": review.settling,
        "tester_drift": review.tester_drift,
    }
    later += [[label, value, "", ""] for label, value in added.items() if value is not None]
    further_notes = [row for row in table if row[0] == "note"][1:]
    moved = further_notes[max(len(further_notes) + _RELEASED_ROWS - len(table), 0) :]
    return [row for row in table if row not in moved] + later + moved


def of_the_test(evidence: Evidence) -> Grid:
    cells = evidence.cells()
    figures: tuple[Cell, ...] = (
        len(cells),
        sum(cell.hours for cell in cells),
        float(evidence.exposure.last_seen.max()),
        "fitted" if evidence.shows_life else "a range",
    )
    return [[label, own, "", ""] for label, own in zip(_OF_THE_TEST, figures, strict=True)]


def as_released(table: Grid) -> Grid:
    """Fail the checks that earlier templates know, and leave the coefficients without bounds."""
    table = [
        [*row[:2], "", ""] if re.fullmatch(r"\w+\(.*\)", str(row[0])) else row
        for row in table
        if row[0] not in _OF_THE_TEST
    ]
    failed = {_STAND_INS[row[0]] for row in table if row[0] in _STAND_INS and row[1] == "failed"}
    return [[row[0], "failed", *row[2:]] if row[0] in failed else row for row in table]


def _module_in(life: Life) -> Life:
    return life.parts[0] if isinstance(life, Series) else life


def _cells(found: Assessment) -> Grid:
    cells = found.evidence.cells()
    groups = [[cell] for cell in cells]
    if len(cells) > LISTED_CELLS:
        groups[LISTED_CELLS - 1 :] = [cells[LISTED_CELLS - 1 :]]
    ended = "Past the limit, or dead" if found.evidence.paths else "Failed on test"
    table: Grid = [["Test cell", "Lasers", "Device-hours", ended]]
    for group in [*groups, cells] if len(cells) > 1 else groups:
        label = "All" if group is cells else f"{len(group)} more cells"
        totals = np.sum([(cell.units, cell.hours, cell.failures) for cell in group], axis=0)
        table.append([group[0].label if len(group) == 1 else label, *totals.tolist()])
    return table


def _probability_plot(found: Assessment) -> Grid:
    lines, cells = plots.probability_plot(found)
    return _columns([*lines, *_in_pairs(cells, PLOTTED_CELLS)], (float(lines[0].x[0]), 0.0))


def _stress_plot(found: Assessment) -> Grid:
    grid, fits = plots.stress_plot(found)
    lines = [*grid, *[None] * PLOTTED_LEVELS][:PLOTTED_LEVELS]
    hidden = OFF_THE_CHART, float(grid[0].y[0]) if grid else 1.0
    return _columns([*lines, *_in_pairs(fits, PLOTTED_MECHANISMS)], hidden)


def _law_plot(found: Assessment) -> Grid:
    ticks, fits = plots.round_levels(found.evidence), plots.stress_plot(found)[1]
    hidden = OFF_THE_CHART, float(fits[0].model.y[0]) if fits else 1.0
    padded = [*ticks, *[None] * PLOTTED_TICKS][:PLOTTED_TICKS]
    parts = (
        _columns(padded, (OFF_THE_CHART, 0.0)),
        _columns(_in_pairs(fits, PLOTTED_MECHANISMS), hidden),
    )
    return [left + right for left, right in zip(*parts, strict=True)]


def paths_plot(
    lines: Sequence[PlotCurve], fits: Sequence[PlotCurve], threshold: float | None
) -> Grid:
    """Return `lines_by_cell`, then x and y of each cell's fit, and last the threshold."""
    table, named = lines_by_cell(lines), {fit.name: fit for fit in fits}
    own = [*(named.get(line.name) for line in lines), *[None] * HISTORY_COLOURS]
    beside = _columns(own[:HISTORY_COLOURS], (0.0, 0.0))
    blank: list[Cell] = [0.0] * len(beside[0])
    rows = [[*left, *right] for left, right in zip_longest(table, beside, fillvalue=blank)]
    return [[*row, threshold or 0.0] for row in rows]


def test_plot(found: Assessment, threshold: float | None) -> Grid:
    names, *points = lines_by_cell(plots.history(found.evidence))
    return [[*names, "threshold"], *([*row, threshold or 0.0] for row in points)]


def lines_by_cell(lines: Sequence[PlotCurve]) -> Grid:
    """Return x and y of each line under its name, led by its highest point for a label."""
    points = np.zeros((1 + max(len(line.x) for line in lines), 2 * HISTORY_COLOURS))
    names: list[Cell] = [" " for _ in points.T]
    for index, line in enumerate(lines):
        own = np.column_stack([line.x, line.y])
        top = own[np.lexsort(own.T)[-1]]
        points[: 1 + len(own), 2 * index : 2 * index + 2] = np.vstack([top, own])
        names[2 * index] = line.name or " "
    rows: Grid = [list(row) for row in points.tolist()]
    return [names, *rows]


def _fit_plot(found: Assessment) -> Grid:
    return _columns(plots.fit_by_year(found), (0.0, 0.0))


EVIDENCE: dict[str, Callable[[Assessment], Grid]] = {
    "cells": _cells,
    "probability plot": _probability_plot,
    "stress plot": _stress_plot,
    "fit plot": _fit_plot,
    "law plot": _law_plot,
    "module plot": lambda found: _columns(plots.module_plot(found), (0.0, 0.0)),
}


def _in_pairs(fits: Sequence[Fitted], count: int) -> list[PlotCurve | None]:
    curves = [curve for fit in fits for curve in (fit.model, fit.seen)]
    return [*curves, *[None] * 2 * count][: 2 * count]


def _columns(curves: Sequence[PlotCurve | None], hidden: tuple[float, float]) -> Grid:
    """Return x and y of each curve under its name. A chart needs every range full of numbers."""
    columns: list[list[Cell]] = []
    for curve in curves:
        x, y = np.full((2, PLOT_ROWS), np.array(hidden)[:, None])
        if curve and len(curve.x):
            picked = np.linspace(0, len(curve.x) - 1, PLOT_ROWS).round().astype(int)
            x, y = np.clip(curve.x[picked], -1e100, 1e100), np.minimum(curve.y[picked], 1e100)
        columns += [[curve.name[:40] if curve else "-", *x.tolist()], ["", *y.tolist()]]
    return [list(row) for row in zip(*columns, strict=True)]


def _or_blank(number: float | None) -> Cell:
    return "" if number is None else number
