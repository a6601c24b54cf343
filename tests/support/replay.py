"""The calls that Excel would make after one edit of a workbook."""

import contextlib
import time
from typing import NamedTuple
from unittest import mock

import xlrel_udfs
from xlrel_udfs._registry import FUNCTIONS
from xlrel_workbooks._formulas import calculation, calls
from xlrel_workbooks._formulas.precedents import Precedents, nodes_in
from xlrel_workbooks._formulas.values import Reference
from xlrel_workbooks._recalculation.inputs import set_values
from xlrel_workbooks._recalculation.names import named_range


def as_sent(value):
    """Return an argument as COM delivers it: a fresh copy, in tuples."""
    if isinstance(value, list):
        return tuple(
            tuple(cell + 0.0 if type(cell) is float else cell for cell in row) for row in value
        )
    return value


class Call(NamedTuple):
    """`ranges` counts the arguments that Excel passes as a Range."""

    function: str
    arguments: list
    ranges: int


def calls_of(book, name=None, value=None):
    """Return each call in the formulas downstream of an edit."""
    made, current, are_ranges = {}, [], []
    argument_of = calls.Calls._own_argument

    def reading(self, scope, node):
        has_calls = any(getattr(own, "name", "") in FUNCTIONS for own in nodes_in(node))
        is_range = not has_calls and isinstance(scope.for_arrays().evaluate(node), Reference)
        found = argument_of(self, scope, node)
        are_ranges.append(is_range)
        return found

    evaluate, result_of = calculation.Calculation._evaluate, calls.Results.of

    def evaluating(self, place):
        current[:] = [made.setdefault(place, [])]
        current[0].clear()
        evaluate(self, place)

    def calling(self, function, arguments):
        ranges = sum(are_ranges.pop() for _ in arguments)
        current[0].append(Call(function.name, arguments, ranges))
        return result_of(self, function, arguments)

    if name:
        set_values(book, {name: value})
    with (
        mock.patch.object(calculation.Calculation, "_evaluate", evaluating),
        mock.patch.object(calls.Results, "of", calling),
        mock.patch.object(calls.Calls, "_own_argument", reading),
    ):
        filled = calculation.calculate(book).filled
    cell = name and named_range(book, name)
    dirty = Precedents(book).downstream([(cell.sheet, cell.area.corner)]) if cell else filled
    return [call for place in filled if place in dirty for call in made.get(place, ())]


def replayed(made):
    """Return the processor's seconds for some calls, without the copying of their arguments."""
    seconds = 0.0
    for name, arguments, _ in made:
        sent, start = list(map(as_sent, arguments)), time.process_time()
        with contextlib.suppress(xlrel_udfs.CellError):
            getattr(xlrel_udfs, name)(*sent)
        seconds += time.process_time() - start
    return seconds
