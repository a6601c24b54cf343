"""The settings of a review, and the table that gives them by name."""

from dataclasses import dataclass, fields, replace
from difflib import get_close_matches
from typing import Annotated, Any, TypeVar, cast, get_args

from xlrel import Requirements
from xlrel._for_cells import Ranges
from xlrel_udfs._arguments import ANYTHING, FLAG, NUMBER, Whole
from xlrel_udfs._cells import Cell, Grid, as_text, wrong_value
from xlrel_udfs._functions._shared import (
    AnyDistribution,
    Channels,
    Fraction,
    Idle,
    Lasers,
    LotSpread,
    PathCurve,
    ReviewedRelative,
    ReviewedThreshold,
    Scheme,
    Shape,
    Standby,
    Switching,
)

_Kind = TypeVar("_Kind", bound="Settings")
_Number = Annotated[float, NUMBER]
_Count = Annotated[int, NUMBER]
_Optional = Annotated[float | None, NUMBER]


@dataclass(frozen=True, kw_only=True)
class Settings:
    service_hours: _Number
    m: Lasers = 1
    n: Channels = 1
    scheme: Scheme = "A"
    confidence: _Number = 0.9
    x: Fraction = 0.01
    sigma_v: LotSpread = 0.0
    other_fit: _Number = 0.0
    distribution: AnyDistribution = "lognormal"
    threshold: ReviewedThreshold = None
    relative: ReviewedRelative = False
    target_ttf: _Optional = None
    target_fit: _Optional = None
    target_mttf: _Optional = None
    most_m: _Count = 8
    shape: Shape = None
    curve: PathCurve = None
    idle: Idle = 0.0
    spares: _Count = 0
    standby: Standby = "cold"
    switching: Switching = 1.0
    shape_low: _Optional = None
    shape_high: _Optional = None
    ea_low: _Optional = None
    ea_high: _Optional = None
    rth: _Optional = None
    rth_sd: _Optional = None
    heat: Annotated[Cell, ANYTHING] = None
    use_heat: Annotated[Cell, ANYTHING] = None
    mission_is_junction: Annotated[bool | None, FLAG] = None

    @classmethod
    def names(cls) -> list[str]:
        return [field.name for field in fields(cls)]

    @property
    def ranges(self) -> Ranges:
        return Ranges(self.shape_low, self.shape_high, self.ea_low, self.ea_high)

    @property
    def requirements(self) -> Requirements | None:
        targets = self.target_ttf, self.target_fit, self.target_mttf
        return None if targets == (None,) * 3 else Requirements(*targets, self.most_m)


@dataclass(frozen=True, kw_only=True)
class PlanSettings(Settings):
    assume: Annotated[bool, FLAG] = False
    read_every: _Optional = None
    noise: _Optional = None


def read_settings(name: str, grid: Grid) -> Settings:
    return _read(Settings, name, grid)


def read_plan_settings(name: str, grid: Grid) -> PlanSettings:
    return _read(PlanSettings, name, grid)


def _read(known: type[_Kind], name: str, grid: Grid) -> _Kind:
    """A blank value leaves the default. Limits of several columns are `threshold: COLUMN`."""
    given: dict[str, Grid] = {}
    for number, (label, *rest) in enumerate(grid, 1):
        value, *more = rest or [None]
        key, _, column = (part.strip() for part in as_text(label).partition(":"))
        key = key.lower().replace(" ", "_")
        if (label is None and value is None) or (number == 1 and key in ("name", "setting")):
            continue
        if key not in known.names() or (column and key != "threshold"):
            nearest = get_close_matches(key, known.names(), 1, 0)[0]
            raise wrong_value(
                f'row {number} of {name} names "{as_text(label)}", which is no setting: did you '
                f'mean "{nearest}"?'
            )
        if any(cell is not None for cell in more) or not rest:
            raise wrong_value(f"row {number} of {name} needs a name and one value")
        if column and value is None:
            raise wrong_value(f'"{column}" needs a limit, in the limits of {name}')
        if key in given and not (column and len(given[key][0]) == 2):
            raise wrong_value(f'{name} gives "{key}" twice')
        if value is not None:
            given.setdefault(key, []).append([column, value] if column else [value])
    for key in {"rth_sd", "heat", "use_heat"} & given.keys() if "rth" not in given else ():
        raise wrong_value(f'{name} has "{key}", which needs a row "rth"')
    if "service_hours" not in given:
        raise wrong_value(f'{name} needs a row "service_hours"')
    read: dict[str, Any] = {}
    for field in fields(known):
        if cells := given.get(field.name):
            kind = get_args(field.type)[1]
            read[field.name] = kind.read(
                field.name, cells if isinstance(kind, Whole) else cells[0][0]
            )
    return known(**read)


def read_ranges(name: str, grid: Grid) -> dict[str, Any]:
    settings = read_settings(name, [*grid, ["service_hours", 1.0]])
    taken = *vars(Ranges()), "mission_is_junction"
    if replace(settings, **dict.fromkeys(taken, cast(Any, None))) != Settings(service_hours=1.0):
        raise wrong_value(f"{name} takes only {', '.join(taken)}")
    return {own: getattr(settings, own) for own in taken}
