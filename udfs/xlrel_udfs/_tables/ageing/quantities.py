"""What laser labs measure."""

import re

from xlrel_udfs._tables import headers, leftovers
from xlrel_udfs._tables.ageing import fates
from xlrel_udfs._tables.headers import word_set
from xlrel_udfs._tables.table import Column
from xlrel_udfs._tables.timestamps import holds_dates

_MEASURE = re.compile(
    r"(?:[(\[]|_(?=..))([kmnu\u00b5\u03bc]?[WAV](?:/m?A)?|nm|dBm?|[Oo]hms?)[)\]]?$"
)
_CHANGES = word_set("change delta increase decrease loss drop drift shift degradation decay δ")
_KINDS = {
    "threshold": word_set("ith threshold"),
    "slope": word_set("slope se efficiency"),
    "power": word_set("power pout popt po pf lop output light intensity 功率"),
    "voltage": word_set("voltage vf vop volts 电压"),
    "current": word_set("current iop if im ibias imon 电流"),
    "wavelength": word_set("wavelength lambda wl smsr"),
    "resistance": word_set("resistance rs"),
}


def kind_of(column: Column) -> str:
    words = {*column.words, "".join(column.words[:2])}
    return next((kind for kind, known in _KINDS.items() if words & known), "")


def of_its_kind(columns: list[Column], name: str) -> list[Column]:
    """Return the columns of a quantity that goes by several names, as Ith is the threshold."""
    wanted = Column("", name, (), ())
    is_plain = kind_of(wanted) in ("threshold", "slope", "resistance") and not headers.is_numbered(
        wanted
    )
    return [column for column in columns if is_plain and kind_of(column) == kind_of(wanted)]


def is_change(column: Column) -> bool:
    return column.mentions(_CHANGES | {"%", "pct", "percent"})


def is_light(header: str) -> bool:
    """Tell whether a header names the light itself, and not its loss."""
    column = Column("", header, (), ())
    is_power = kind_of(column) in ("power", "slope") or measure_of(header).endswith(("W", "dBm"))
    return is_power and not column.mentions(_CHANGES | {"heat", "electrical", "dissipated"})


def measure_of(header: str) -> str:
    """Return the unit of measure that ends a header, such as mW."""
    found = _MEASURE.search(header) or re.search(r"(?<= )([mu\u00b5]?[WAV]|dBm?)$|(%)", header)
    return next(filter(None, found.groups())) if found else ""


def differ_in_kind(columns: list[Column]) -> bool:
    """Tell whether most headers name a quantity or a unit of measure, and not all the same."""
    if any(map(headers.is_numbered, columns)):
        return False
    known = frozenset().union(*_KINDS.values())
    quantities = [next((word for word in c.words if word in known), "") for c in columns]
    measures = [found[1] if (found := _MEASURE.search(c.header)) else "" for c in columns]
    return any(
        len(set(own) - {""}) > 1 and own.count("") < len(own) / 2 for own in (quantities, measures)
    )


def may_be_a_reading(column: Column) -> bool:
    kinds = headers.is_condition, headers.is_time, headers.is_lot, headers.is_remark
    dates = not column.has_numbers() and column.values and holds_dates(column)
    other = dates or fates.is_status(column) or column.header == leftovers.FILE
    return not (other or any(is_kind(column) for is_kind in kinds))


def names_parameters(column: Column) -> bool:
    """Tell whether the cells say what each row's reading is of."""
    if column.has_numbers() or not 1 < len(column.values) < 30:
        return False
    kinds = (kind_of(Column("", str(cell), (), ())) for cell in column.values)
    return column.mentions({"parameter", "param", "quantity", "metric", "measurand"}) or all(kinds)
