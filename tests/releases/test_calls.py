"""The calls that a release answered give the same today, but for the corrections named here."""

import json
from pathlib import Path

import pytest

from tests.releases import calls
from tests.releases.corrections import correction_of, with_corrected_checks

FROZEN = {
    path.parent.name: json.loads(path.read_text(encoding="utf-8"))
    for path in sorted(Path(__file__).parent.glob("*/calls.json"))
}
# The bounds of searches are good to about this.
TOLERANCE = 2e-4
QUICK_SHARE = 8


def is_same(old, new, tolerance):
    """Numbers and words stay. Sentences and the last digits of a life's text may change."""
    if isinstance(old, float | int):
        return new == pytest.approx(old, rel=min(tolerance, 1e300), abs=1e-7)
    return old == new or (isinstance(new, str) and (not old or not old.isidentifier()))


def differences(old, new, tolerance=TOLERANCE):
    """Return each old row that has changed, with its new cells. Rows may have been added."""
    if old[0][0] in ("quantity", "distribution") and new[0][0] == old[0][0]:
        by_label = {row[0]: row for row in new}
        old = [row for row in old if row[0] != "note"]
        new = [by_label.get(row[0], []) for row in old]
        new = list(map(with_corrected_checks, old, new))
    if len(old) != len(new):
        return [(old[0], new[0])]
    return [
        (was, now)
        for was, now in zip(old, new, strict=True)
        if len(now) < len(was) or not all(map(is_same, was, now, [tolerance] * len(was)))
    ]


def cases():
    for release, frozen in FROZEN.items():
        for number, (call, old) in enumerate(frozen["calls"]):
            marks = [pytest.mark.slow] if number % QUICK_SHARE else []
            yield pytest.param(release, call, old, id=f"{release}-{number}-{call[0]}", marks=marks)


@pytest.mark.parametrize(("release", "call", "old"), list(cases()))
def test_a_released_call_keeps_its_result(release, call, old):
    new = calls.result(call, FROZEN[release]["tables"])
    correction = correction_of(calls.named(call), old)
    if correction is None:
        assert not differences(old, new)
    else:
        assert correction.allows(old, new, differences(old, new, correction.tolerance))


def test_every_released_function_is_called():
    for release, frozen in FROZEN.items():
        surface = json.loads((Path(__file__).parent / release / "surface.json").read_text("utf-8"))
        assert {call[0] for call, _ in frozen["calls"]} == set(surface["sheet"])
