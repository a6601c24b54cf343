"""The error with which a command gives up, and the exit statuses."""

FINE, HAS_ERRORS, NOTHING_DONE = 0, 1, 2


class Refusal(Exception):
    """Nothing was done; the message says why, and what to do about it."""


def describe(error: Exception) -> str:
    if isinstance(error, Refusal):
        return str(error)
    if isinstance(error, MemoryError):
        return "there is not enough memory"
    return f"internal error, please report it: {error!r}"
