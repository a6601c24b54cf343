"""Every release's surface and files still work. Each folder here is what one release gave."""

import json
from pathlib import Path

import openpyxl
import pytest

from tests.releases import surface
from tests.support.books import named_values, xlrel
from tests.support.shared import ROOT

RELEASES = [path.parent for path in sorted(Path(__file__).parent.glob("*/surface.json"))]
BOOKS = [book for release in RELEASES for book in sorted(release.glob("*.xlsx"))]

# The first release's review had bounds that were too narrow.
CORRECTED_CELLS = {("1", "review"): ("bound_", "margin_", "verdict", "min_m")}
CORRECTED_BOUNDS = {("1", "ESTIMATE_REVIEW")}
# Its first temperature is not that in use: see corrections.py.
CORRECTED_ROWS = {("2", "QUALIFICATION_FIT"): 1}

each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
each_book = pytest.mark.parametrize("book", BOOKS, ids=lambda own: f"{own.parent.name}-{own.stem}")


def promised(release, section):
    return json.loads((release / "surface.json").read_text(encoding="utf-8"))[section]


def breaks(old, new):
    """Yield why a call that suited the old parameters may not suit the new ones."""
    places = {name: place for place, (name, _, _) in enumerate(new)}
    for place, (name, kind, default) in enumerate(old):
        if name not in places:
            yield f"{name} is gone"
            continue
        _, new_kind, new_default = new[places[name]]
        if kind != "keyword_only" and (places[name], new_kind) != (place, kind):
            yield f"{name} has moved"
        if default not in (surface.REQUIRED, new_default):
            yield f"{name} has another default"
    known = {name for name, _, _ in old}
    for name, kind, default in new:
        if name not in known and default == surface.REQUIRED and not kind.startswith("var"):
            yield f"{name} is new, and required"


def is_kept(old, new):
    """Numbers and words stay. Sentences and the last digits of a life's text may change."""
    if isinstance(old, float | int):
        return new == pytest.approx(old, rel=1e-5, abs=1e-9)
    return old == new or " " in old or (not old and isinstance(new, str))


@each_release
@pytest.mark.parametrize(
    ("section", "today"), [("python", surface.python_names), ("sheet", surface.sheet_arguments)]
)
def test_names_arguments_and_defaults(release, section, today):
    old, new = promised(release, section), today()
    assert not old.keys() - new.keys()
    assert not [f"{name}: {why}" for name in old for why in breaks(old[name], new[name])]


@each_release
def test_commands_and_flags(release):
    today = surface.commands()
    for name, old in promised(release, "commands").items():
        new = today[name]
        assert new["arguments"][: len(old["arguments"])] == old["arguments"]
        assert {*old["flags"], *old["choices"]} <= {*new["flags"], *new["choices"]}
        assert set(new["required"]) <= set(old["required"])


@each_release
def test_the_examples_keep_their_rows_and_figures(release):
    changed = []
    for formula, old in promised(release, "results").items():
        function, new = formula[1:].partition("(")[0], surface.result(formula)
        if (release.name, function) in CORRECTED_BOUNDS:
            old = [row[:2] for row in old]
        if row := CORRECTED_ROWS.get((release.name, function)):
            assert new.pop(row) == pytest.approx(old.pop(row), rel=0.03)
        if old[0][0] == "quantity":
            by_label = {row[0]: row for row in new}
            new = [by_label.get(row[0], [None] * len(row)) for row in old]
        for was, now in zip(old, new, strict=True):
            if now[0] is None or not all(map(is_kept, was, now)) or len(now) < len(was):
                changed.append((function, was, now))
    assert not changed


@each_release
def test_life_texts_mean_the_same(release):
    for text, figures in promised(release, "lives").items():
        assert surface.life_figures(text) == pytest.approx(figures, rel=1e-7), text


@each_book
def test_a_released_template_recalculates_to_its_figures(book, tmp_path):
    xlrel("recalc", book, "-o", tmp_path / book.name)
    old, new = named_values(book), named_values(tmp_path / book.name)
    changed = {name for name in old if not is_kept(old[name] or "", new[name] or "")}
    corrected = CORRECTED_CELLS.get((book.parent.name, book.stem), ())
    assert not {name: (old[name], new[name]) for name in changed if not name.startswith(corrected)}


@each_book
def test_todays_template_has_the_released_names(book):
    old, new = (openpyxl.load_workbook(own) for own in (book, ROOT / "workbooks" / book.name))
    assert not old.defined_names.keys() - new.defined_names.keys()


@pytest.mark.parametrize(
    ("new", "why"),
    [
        ([], "a is gone"),
        ([["b", "positional_only", "2"], ["a", "positional_only", "1"]], "a has moved"),
        ([["a", "positional_only", "2"]], "a has another default"),
        (
            [["a", "positional_only", "1"], ["b", "keyword_only", "required"]],
            "b is new, and required",
        ),
    ],
)
def test_each_kind_of_break_is_seen(new, why):
    assert list(breaks([["a", "positional_only", "1"]], new)) == [why]
