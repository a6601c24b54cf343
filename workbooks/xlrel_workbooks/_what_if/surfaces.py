"""Stored grids, and the formulas that read a mission from them as `grids.Surface.read` does."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlrel_udfs._for_workbooks import grids
from xlrel_workbooks._what_if.scratch import Row, interpolated
from xlrel_workbooks._what_if.template import CopyTemplate

# Whole numbers take the least room in a file.
_PER_UNIT = 10_000


class StoredAxis:
    def __init__(self, copy: CopyTemplate, axis: grids.Axis) -> None:
        self._scratch, self.axis = copy.scratch, axis
        self._levels = copy.grid.row("Levels of a stress", axis.levels.tolist())
        self._positions = copy.grid.row("Their positions", np.linspace(0, 1, grids.STEPS + 1))

    def position(self, level: str) -> str:
        return interpolated(self._scratch, "Position", level, self._levels, self._positions)

    def holds(self, level: str) -> str:
        low, high = self.axis.levels[[0, -1]]
        return f"AND({level}>={low - 1e-9:.15g},{level}<={high + 1e-9:.15g})"

    def span(self, rise: float = 0.0) -> str:
        low, high = self.axis.levels[[0, -1]] - rise
        stress = self.axis.stress
        name, unit = ("temperatures", " C") if stress.is_temperature else (stress.name[:60], "")
        return f"{name} from {low:.3g} to {high:.3g}{unit}"


class Conditions(NamedTuple):
    """A mission on a sheet: `positions` has the cells of each condition along each axis."""

    shares: Sequence[str]
    positions: Sequence[Sequence[str]]


class Place(NamedTuple):
    """The one condition that a mission acts like. `life` is ln of the guide's life in it."""

    centre: Sequence[str]
    life: str = "0"
    offset: str = "0"
    moments: Sequence[str] = ()
    spread: str = "0"


class StoredSurface:
    """A row of the grid is an entry of a design's row, and a column one of the layers."""

    def __init__(self, copy: CopyTemplate, title: str, surface: grids.Surface) -> None:
        self.scratch, self._title, self.surface = copy.scratch, title, surface
        layers, self._width = surface.layers, surface.layers.shape[-1]
        numbers = np.round(layers.reshape(len(layers), -1).T * _PER_UNIT)
        self._numbers = copy.grid.block(f"{title}, times {_PER_UNIT:,}", numbers.tolist()).whole
        self._guide = copy.grid.row(f"{title}: guide", surface.guide.tolist()).whole
        self._nodes = [copy.grid.row("Nodes", own.tolist()).whole for own in surface.nodes.T]

    def place(self, mission: Conditions) -> Place:
        scratch, title = self.scratch, self._title
        lives = [self._guide_at(own) for own in zip(*mission.positions, strict=True)]
        if len(mission.shares) == 1 or not lives:
            centre = [own[0] for own in mission.positions]
            return Place(centre, scratch.cell(f"{title}: life", self._guide_at(centre)))
        each = scratch.row(f"{title}: life in each condition", lives).whole
        shares = scratch.row("Shares", mission.shares).whole
        life = scratch.cell(f"{title}: life", f"-LN(MAX(SUMPRODUCT({shares},EXP(-{each})),1E-200))")
        damage = f"{shares},EXP({life}-{each})"
        rows = [scratch.row("Positions", own).whole for own in mission.positions]
        centre = [scratch.cell("Centre", f"SUMPRODUCT({damage},{own})") for own in rows]

        def moment(axes: Sequence[int], power: int = 0) -> str:
            apart = ",".join(f"{rows[axis]}-{centre[axis]}" for axis in axes)
            return f"SUMPRODUCT({damage},{apart})" + f"*{centre[0]}" * power

        return Place(
            centre,
            life,
            scratch.cell(f"{title}: offset", f"{life}-{self._guide_at(centre)}"),
            [moment(*own) for own in self.surface.moments],
            scratch.cell("Spread", "+".join(moment((axis, axis)) for axis in range(len(rows)))),
        )

    def weights(self, place: Place) -> str:
        sizes = self.surface.sizes
        of_nodes = [
            "*".join(
                f"MAX(1-ABS({at:.15g}-{centre})*{size - 1},0)"
                for at, centre, size in zip(node, place.centre, sizes, strict=True)
            )
            or "1"
            for node in self.surface.nodes
        ]
        moments = [*place.moments, *["0"] * len(self.surface.moments)][: len(self.surface.moments)]
        return self.scratch.row(f"{self._title}: weights", [*of_nodes, *moments]).whole

    def entries(self, weights: str, design: str = "1") -> list[str]:
        """Return the expressions of a design's row, which is counted from 1."""
        before = self.scratch.cell("Rows of earlier designs", f"({design}-1)*{self._width}")
        return [
            f"SUMPRODUCT({weights},INDEX({self._numbers},{before}+{entry},0))/{_PER_UNIT}"
            for entry in range(1, self._width + 1)
        ]

    def _guide_at(self, position: Sequence[str]) -> str:
        hats = (
            f",(1-{apart})*({apart}<1)"
            for nodes, own, size in zip(self._nodes, position, self.surface.sizes, strict=True)
            for apart in [f"ABS({nodes}-{own})*{size - 1}"]
        )
        return f"SUMPRODUCT({self._guide}{''.join(hats)})"


class StoredLives:
    """Some surfaces of log lives in one mission. The least of them counts."""

    def __init__(self, surfaces: Sequence[StoredSurface], mission: Conditions) -> None:
        self._scratch = surfaces[0].scratch
        self.places = [own.place(mission) for own in surfaces]
        pairs = zip(surfaces, self.places, strict=True)
        self._parts = [(own, own.weights(place), place.offset) for own, place in pairs]

    def log_times(self, design: str = "1") -> Row:
        """Each is kept below the next, so that they can be searched."""
        rows = [
            [f"{entry}+{offset}" for entry in own.entries(weights, design)]
            for own, weights, offset in self._parts
        ]
        *earlier, last = (",".join(own) for own in zip(*rows, strict=True))
        rising = [
            f"MIN({own},{self._scratch.next_row(entry + 1)}-1E-6)"
            for entry, own in enumerate(earlier, 1)
        ]
        return self._scratch.row("ln(time)", [*rising, f"MIN({last})"])


def stored_lives(
    copy: CopyTemplate, title: str, surfaces: Sequence[grids.Surface], mission: Conditions
) -> StoredLives:
    return StoredLives([StoredSurface(copy, title, own) for own in surfaces], mission)
