"""Every result that differs from a released one, with the reason."""

from collections.abc import Callable
from typing import NamedTuple


class Correction(NamedTuple):
    """`applies` takes a call's arguments by name, with its `function`, and the old result.

    Numbers may move by `tolerance`. Without one they may move freely, but an answer stays one.
    """

    reason: str
    applies: Callable
    tolerance: float = float("inf")

    def allows(self, old, new, differences):
        if is_refusal(old) or self.tolerance == float("inf"):
            return is_refusal(old) or not is_refusal(new)
        return not differences


def is_refusal(result):
    return len(result) == 1 and str(result[0][0]).startswith("#")


FAMILIES = (None, "lognormal", "weibull", "exponential", "loglogistic")
REVIEWS = ("ESTIMATE_REVIEW", "QUALIFICATION_FIT")


def _has_lots(call):
    return "lots" in str(call.get("data"))


def _is_shaped(call):
    return call.get("distribution") not in FAMILIES


def _is_review(call, data=""):
    return call["function"] in REVIEWS and str(call["data"]).startswith(f"@{data}")


CORRECTIONS = [
    Correction(
        "An ageing review rested on lives extrapolated one by one, and not on the readings.",
        lambda call, old: call["function"] in REVIEWS and bool(call.get("threshold")),
    ),
    Correction(
        'Under "wiener" the stresses scaled the diffusion as they do time, whatever the data said.',
        lambda call, old: (
            bool(call.get("stresses"))
            and call.get("data") in ("@drift_lots", "@drift_deaths")
            and (call.get("model") == "wiener" or call["function"] == "COMPARE_DEGRADATION")
        ),
    ),
    Correction(
        "Lots were pooled under gamma, weibull3, the mixtures, a defective share and modes.",
        lambda call, old: (
            _has_lots(call)
            and (_is_shaped(call) or call.get("defective") or "modes" in call["data"])
        ),
    ),
    Correction(
        "Modes seen at read points, or without a label, were fitted one by one.",
        lambda call, old: _is_review(call, "modes_read_points") or _is_review(call, "modes_unlab"),
    ),
    Correction(
        "The draws of these distributions are more even, and fill their long tails better.",
        lambda call, old: (
            _is_shaped(call) and (call.get("bounds") == "calibrated" or _is_review(call))
        ),
    ),
    Correction(
        "The search for some upper bounds of a threshold stopped at the first failure.",
        lambda call, old: call.get("distribution") == "weibull3" and call["data"] == "@grid",
    ),
    Correction(
        "A bound leaned towards the milder cells by a factor of up to 3 in use, and so by more or "
        "less at the temperature that was asked for.",
        lambda call, old: call["function"] == "QUALIFICATION_FIT" and "@" not in str(call["data"]),
        tolerance=0.03,
    ),
    Correction(
        "A spread next to 0 is found to fewer digits.",
        lambda call, old: call.get("data") == "@ovens_lots" and call.get("shape") == 1.5,
        tolerance=2e-3,
    ),
]


def correction_of(call, old):
    return next((own for own in CORRECTIONS if own.applies(call, old)), None)


def with_corrected_checks(old, new):
    """Return a new row, with its old cells where only a check was corrected.

    The search for a check's wider model often stopped short, so a p-value may have fallen.
    """
    is_check = old[0] in ("check: distribution", "check: weak units")
    is_ranked = len(old) == 6 and isinstance(old[1], float)
    if not (new and (is_check or is_ranked)):
        return new
    at, kept = 2 if is_check else 4, list(new)
    if isinstance(old[at], float) and new[at] <= 1.001 * old[at]:
        kept[at] = old[at]
    return kept
