"""Reading the tables that estimates return."""

import json

from tests.support.shared import shared


def rows_of(table):
    """Return `[estimate, lower, upper]` by label; a label that repeats keeps its first row."""
    return {label: rest for label, *rest in reversed(table)}


def note_of(table):
    return " ".join(row[1] for row in table if row[0] == "note")


def reference(name="reference"):
    return json.loads(shared(f"data/{name}.json").read_text(encoding="utf-8"))
