"""Life tables with a row for each unit, or for each group of like units."""

import re
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from xlrel._for_cells import ZERO_TIME_RULE, Floats, warning
from xlrel_udfs._cells import wrong_value
from xlrel_udfs._tables import headers, leftovers
from xlrel_udfs._tables.account import Account
from xlrel_udfs._tables.headers import word_set
from xlrel_udfs._tables.lives import status as codes
from xlrel_udfs._tables.lives.marks import unmarked
from xlrel_udfs._tables.lives.status import BEFORE, BETWEEN, EXACT, SURVIVED, Outcomes
from xlrel_udfs._tables.table import Column
from xlrel_udfs._tables.timestamps import may_be_dates, may_be_unix_time
from xlrel_udfs._tables.units import HOURS

_LOWER, _UPPER = word_set("lower left start from begin"), word_set("upper right end to stop")
_EARLIER, _LOOK = (
    word_set("last previous prior"),
    word_set(
        "inspected inspection insp good ok seen check checked read readout pass passed working"
    ),
)
_LIFE = word_set("life lifetime ttf distance km miles mileage revolutions t")
_VAGUE_TIMES = word_set("age survival")
_COUNT = word_set(
    "count counts qty quantity quantities frequency frequencies freq freqs weight weights wt cases "
    "occurrences pcs anzahl 数量"
)
# "DUTs" falls into the words du and ts.
_COUNTED = word_set("n units devices du ts duts lasers parts samples pieces size")
_NUMBER_OF = word_set("number num no # of in state sample")
_FAILED = word_set("failure failures fails failed")
_FOUR_YEARS = 1461
# As R's Surv has them.
_NUMBERED_ENDS = (("time", "time2"), ("time1", "time2"), ("t1", "t2"))


@dataclass(frozen=True)
class Rows:
    """`origins` give the table's row for each of these, unless they are the same."""

    lower: Floats
    upper: Floats
    count: Floats
    times: list[Column] | str
    """The columns that name the unit of time, or that unit."""
    origins: list[int] | None = None


def read_rows(account: Account, mode: Column | None) -> Rows:
    count = account.take("count", is_count)
    _take_lone_failures(account)
    is_surpyval = bool({"x", "xl"} & {column.header for column in account.columns})
    status = account.take(
        "status", lambda c: codes.is_status(c) or (is_surpyval and c.header == "c")
    )
    status = status or account.take("status", codes.has_status_words)
    said = codes.outcomes(account, status, is_surpyval) if status else None
    if status:
        account.set_aside(*(c for c in account.columns if codes.repeats(c, status)))
    lower, upper = interval_ends(account)
    if lower and upper:
        inspected = is_last_look(lower) or bool(account.chosen("last inspection"))
        if said is None and mode and inspected:
            said = codes.outcomes_by_mode(account, mode)
        starts, ends = _intervals(lower, upper, status, said, inspected)
        _doubt_a_code(account, upper, starts, ends)
        times = [lower, upper]
    else:
        time = take_time(account)
        if said is None and mode:
            said = codes.outcomes_by_mode(account, mode)
        starts, ends = _single_times(account, time, status, said)
        times = [time]
    check(times[-1], ends > 0, ZERO_TIME_RULE)
    return Rows(starts, ends, counts(count) if count else np.ones(len(starts)), times)


def _take_lone_failures(account: Account) -> None:
    """Where nothing else could be the time, numbers under `failures` are the times of those."""
    if any(map(account.chosen, ("time", "lower", "status"))) or any(map(is_life, account.columns)):
        return
    numbers = [
        c
        for c in account.columns
        if c.has_numbers() and not (leftovers.is_physical(c) or leftovers.is_harmless(c))
    ]
    if len(numbers) == 1 and numbers[0].mentions(_FAILED) and not numbers[0].values <= {0.0, 1.0}:
        account.drop(numbers)
        account.choose("time", numbers)


def interval_ends(account: Account) -> tuple[Column | None, Column | None]:
    """Take the two ends of intervals, if the table has both."""
    if last := account.chosen("last inspection") or list(filter(is_last_look, account.columns)):
        lower = account.use("last inspection", headers.the_only(last, "last inspection"))
        ends = account.chosen("upper") or list(filter(partial(_is_end, _UPPER), account.columns))
        upper = account.use("upper", ends[0]) if len(ends) == 1 else take_time(account)
        return lower, upper
    by_name = {
        "".join([word for word in column.words if word not in HOURS][:2]): column
        for column in account.columns
    }
    for first, second in _NUMBERED_ENDS * (
        not any(map(account.chosen, ("time", "lower", "upper")))
    ):
        if first in by_name and second in by_name:
            return account.use("lower", by_name[first]), account.use("upper", by_name[second])
    lowers, uppers = (
        account.chosen(role)
        or [c for c in account.columns if _is_end(ends, c) or c.header == short]
        for role, ends, short in (("lower", _LOWER, "xl"), ("upper", _UPPER, "xr"))
    )
    if account.chosen("lower") and not uppers:
        return account.take("lower"), take_time(account)
    if not (lowers and uppers) or account.chosen("time"):
        return None, None
    guessed = not (account.chosen("lower") or account.chosen("upper"))
    if guessed and _has_own_time(account.columns, lowers[0], uppers[0]):
        return None, None
    return account.take("lower", lowers.__contains__), account.take("upper", uppers.__contains__)


def take_time(account: Account) -> Column:
    candidates = headers.likeliest(
        [column for column in account.columns if is_life(column) or headers.is_read_point(column)],
        is_life,
        lambda column: column.header != "x",
    )
    if all(not _is_plainly_a_time(column) for column in candidates):
        candidates += [c for c in account.columns if c.mentions({"survival"}) and c.is_numeric]
    candidates = list(dict.fromkeys(candidates)) or [
        column
        for column in account.columns
        if unmarked(column)[0].has_numbers()
        and not (headers.is_condition(column) or headers.names_units(column))
        and not headers.is_timestamp(column)
    ]
    if len(candidates) > 1 and not any(map(is_life, candidates)):
        unsure = [
            c for c in candidates if not (leftovers.is_harmless(c) or leftovers.is_physical(c))
        ]
        candidates = unsure if len(unsure) == 1 else []
    if (time := account.take("time", candidates.__contains__)) is None:
        raise wrong_value(f"{account.name} has no time column: in columns, choose time=HEADER")
    return time


def is_life(column: Column) -> bool:
    return (
        not headers.is_condition(column)
        and not headers.is_timestamp(column)
        and (headers.is_time(column) or column.mentions(_LIFE) or column.header == "x")
    )


def is_count(column: Column) -> bool:
    words, first = set(column.words) - _NUMBER_OF, column.words[:2]
    counted = words <= _COUNT | _COUNTED and (words or first[:1] == ["number"])
    # "Number of events" and "Number in Group" count whatever follows, unless that is a time.
    of_anything = len(first) == 2 and first[0] in _NUMBER_OF | _COUNT and first[1] in ("of", "in")
    if not (counted or (of_anything and column.is_whole and not is_life(column))):
        return False
    size = len(column.cells)
    numbers_units = column.counts_rows or column.values == set(range(1, size + 1))
    return of_anything or column.mentions(_COUNT) or not (size > 2 and numbers_units)


def counts(column: Column, blank: float | None = None) -> Floats:
    found = column.numbers(blank)
    whole = (found >= 0) & (found == found.round())
    check(column, whole, "a count must be a whole number of 0 or more")
    return found


def times_in(column: Column, blank: float | None = None) -> Floats:
    times = column.numbers(blank)
    check(column, times >= 0, "a time cannot be negative")
    return times


def check(column: Column | None, legal: NDArray[np.bool_], rule: str) -> None:
    if column and not legal.all():
        raise column.fault(int(legal.argmin()), rule)


def _single_times(
    account: Account, time: Column, status: Column | None, said: Outcomes | None
) -> tuple[Floats, Floats]:
    plain, marks = unmarked(time)
    times = times_in(plain)
    if may_be_unix_time(plain) and not account.settings("time unit"):
        raise wrong_value(
            f'"{time.header}" of {account.name} may hold seconds since 1970: give each unit\'s '
            "time on test, or if these are lives, choose their time unit in columns"
        )
    if may_be_dates(plain) and np.ptp(times) < _FOUR_YEARS and not account.settings("time unit"):
        finding = f'"{time.header}" is taken as lives, but may hold dates; if they are hours'
        account.doubt(finding, "time unit=h")
    if marks is not None and said is not None:
        agree = (marks == EXACT) | (marks == said) | ((marks == BEFORE) & (said == EXACT))
        check(time, agree, "its mark contradicts the status")
        said = np.where(marks == EXACT, said, marks)
    elif marks is not None:
        account.explain("+, > or * = survived; < = failed before")
        said = marks
    elif said is None:
        codes.check_no_hidden_status(account.columns)
        account.remarks.append("There is no status column, so every row is taken as a failure.")
        return times, times
    check(status, said != BETWEEN, "an interval needs two times: choose lower and upper in columns")
    return np.where(said == BEFORE, 0, times), np.where(said == SURVIVED, np.inf, times)


def _intervals(
    lower: Column, upper: Column, status: Column | None, said: Outcomes | None, ends_are_ages: bool
) -> tuple[Floats, Floats]:
    """Beside a last inspection, a survivor's upper time is its age."""
    lower = _with_open_ends(lower, [-1.0] * len(lower.cells))
    # An upper time of 0 is open only after a lower time that is not.
    upper = _with_open_ends(
        _with_open_ends(upper, [-1.0] * len(upper.cells)),
        [0.0 if c else np.nan for c in lower.cells],
    )
    starts, ends = times_in(lower, 0.0), times_in(upper, np.inf)
    given = np.array([not lower.is_missing(index) for index in range(len(starts))])
    check(upper, given | (ends < np.inf), "the row needs a time")
    check(upper, ends >= starts, "it must not be below the lower time")
    if said is None:
        return starts, ends
    survived = said == SURVIVED
    check(status, survived | (ends < np.inf), "a failure needs an upper time")
    if ends_are_ages:
        first_look = starts[starts > 0].min(initial=np.inf)
        clear = given | survived | (said == BEFORE) | (ends <= first_look)
        check(lower, clear, "write 0 if the unit was never inspected, or its time if that is exact")
        starts = np.where(survived & (ends < np.inf), ends, starts)
    else:
        # JMP and Minitab give a survivor's time as its lower one.
        one_time = (ends == np.inf) | (ends == starts) | ~given
        rule = f"a survivor has no upper time; for a late entry, choose entry={lower.header}"
        check(status, ~survived | one_time, rule)
        starts = np.where(survived & ~given, ends, starts)
    return np.where(said == BEFORE, 0, starts), np.where(survived, np.inf, ends)


def _doubt_a_code(account: Account, upper: Column, starts: Floats, ends: Floats) -> None:
    """Some write 99999 for an open end, which turns survivors into failures."""
    last = ends[ends < np.inf].max(initial=0)
    if re.fullmatch(r"9{4,}", f"{last:.15g}") and last > 1.5 * starts.max():
        finding = f'{last:.15g} in "{upper.header}" is taken as a time by which units had failed'
        account.remarks.append(warning(f"{finding}; if they survived, leave it blank."))


def _with_open_ends(column: Column, codes: list[float]) -> Column:
    if column.values.isdisjoint(codes):
        return column
    return replace(
        column,
        cells=tuple(None if c == code else c for c, code in zip(column.cells, codes, strict=True)),
    )


def _is_plainly_a_time(column: Column) -> bool:
    others = [word for word in column.words if word not in _VAGUE_TIMES]
    return is_life(replace(column, header=" ".join(others)))


def is_last_look(column: Column) -> bool:
    looked = column.mentions(_EARLIER) and column.mentions(_LOOK)
    return looked and column.has_numbers() and not headers.is_timestamp(column)


def _is_end(ends: frozenset[str], column: Column) -> bool:
    words = set(column.words)
    # "Time to failure" and "end of life" name no end of an interval.
    plain = len(words - {"interval", "bound", "limit"}) == 1
    return (
        bool(words & ends)
        and not words & (codes.STATUS | {"life"})
        and not headers.is_timestamp(column)
        and (plain or is_life(column))
    )


def _has_own_time(columns: list[Column], lower: Column, upper: Column) -> bool:
    """Tell whether a column called "time" overrules what look like the ends of intervals."""
    name, ends = lower.table, f'"{lower.header}" and "{upper.header}"'
    if not headers.called(columns, "time"):
        if may_be_dates(lower) and may_be_dates(upper) and lower.header.lower() != "lower":
            raise wrong_value(
                f"{ends} of {name} may hold dates: in columns, choose the time between them as "
                "time, or choose them as lower and upper if the life lies between them"
            )
        return False
    if headers.called([lower], "lower"):
        raise wrong_value(f'{name} has both "time" and {ends}: in columns, choose which to ignore')
    return True
