"""Where the columns of a user's file belong in a template's table."""

from collections.abc import Callable

from xlrel_udfs._tables import headers
from xlrel_udfs._tables.table import Column


def places_among(given: list[str], titles: list[str], are_free: list[bool]) -> list[int]:
    """Return the place of each given header among the titles, or none if one has no place.

    A header without its like takes its own place, or that of a title which follows other inputs.
    """
    columns, slots = ([Column("", text, (), ()) for text in own] for own in (given, titles))
    places: dict[int, int] = {}
    matches: tuple[Callable[[int, int], bool], ...] = (
        lambda at, slot: columns[at].words == slots[slot].words,
        lambda at, slot: columns[at].words[:1] == slots[slot].words[:1],
        lambda at, slot: (
            headers.is_temperature(columns[at]) and headers.is_temperature(slots[slot])
        ),
        lambda at, slot: at == slot and len(places) > 0,
        lambda _, slot: are_free[slot],
    )
    for fits in matches:
        for at in (at for at in range(len(given)) if at not in places):
            if found := [n for n in range(len(titles)) if n not in places.values() and fits(at, n)]:
                places[at] = found[0]
    return [places[at] for at in range(len(given))] if len(places) == len(given) else []
