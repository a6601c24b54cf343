"""When a unit on an ageing test has failed."""

from dataclasses import dataclass

from xlrel import _checks
from xlrel._errors import InputError

CHANGE, SHARE, LEVEL = "change", "share", "level"


@dataclass(frozen=True)
class Criterion:
    """The reading reaches a level of this `size`, or has moved by such a change or share.

    `side` is 1 for a rise, -1 for a fall, and 0 for the way that the readings go. It
    `is_of_logs` if the readings are logarithms already, such as decibels.
    """

    kind: str
    size: float
    side: int = 0
    is_of_logs: bool = False

    def __post_init__(self) -> None:
        if _checks.finite("threshold", self.size) <= 0 and self.kind != LEVEL:
            raise InputError(
                f"threshold must be above 0, not {self.size:g}: give a size, also if readings fall",
                "threshold",
            )

    @classmethod
    def of(cls, threshold: float, relative: bool, side: int = 0) -> "Criterion":
        return cls(SHARE if relative else CHANGE, threshold, side)

    @property
    def relative(self) -> bool:
        return self.kind == SHARE
