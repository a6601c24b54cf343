"""A question that a review asks of its own evidence."""

from dataclasses import dataclass

CHECKS = (
    "distribution",
    "equal shape",
    "stress law",
    "weak units",
    "path curve",
    "stopped readings",
    "columns",
    "failures",
    "reach",
    "interaction",
    "knee",
    "junction",
)
OK, FAILED, NOT_TESTABLE = "ok", "failed", "not testable"


@dataclass(frozen=True)
class Check:
    """`status` is "ok", "failed" or "not testable". A failed check has a reason and a remedy."""

    name: str
    status: str
    p_value: float | None = None
    reason: str = ""
    remedy: str = ""

    @property
    def failed(self) -> bool:
        return self.status == FAILED


def judged(name: str, reason: str, remedy: str, p_value: float | None = None) -> Check:
    """Return a check that has failed if there is a reason."""
    return Check(name, FAILED, p_value, reason, remedy) if reason else Check(name, OK, p_value)
