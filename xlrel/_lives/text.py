"""Lives as short texts, such as `lognormal(t50=50500, sigma=0.3)`. A text is parsed, never run."""

import re
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any

from xlrel._errors import InputError, XlrelError
from xlrel._lives.life import Life

LONGEST_TEXT = 32_767
DEEPEST_NESTING = 12

_LISTS = "lives", "weights", "counts", "doubt"
_TOKEN = re.compile(
    r"\s*(?:(?P<number>[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)|(?P<word>[a-z][a-z0-9_-]*)|(?P<sign>\S))",
    re.IGNORECASE | re.ASCII,
)


@dataclass(frozen=True)
class Form:
    """How one kind of life is written.

    `fields` are the argument names. `life`, `weak` and `main` are lives; `scheme`, `model` and
    `standby` are words; those of _LISTS are lists; the others are numbers. `values` gives
    them for a life of this kind, and None for any other. The last `optional` ones are given to
    `make` by their names.
    """

    fields: str
    make: Callable[..., Life]
    values: Callable[[Any], tuple[Any, ...] | None]
    optional: int = 0


def form_of(kind: Callable[..., Life], names: str, optional: int = 0) -> Form:
    """Return the form of a class whose own fields are its arguments."""

    def values(life: Any) -> tuple[Any, ...] | None:
        if type(life) is not kind:
            return None
        return tuple(getattr(life, field.name) for field in fields(life))

    return Form(names, kind, values, optional)


def write(life: Life, forms: dict[str, Form]) -> str:
    def spelled(value: Any) -> str:
        if isinstance(value, Life):
            return write(value, forms)
        if isinstance(value, tuple):
            return f"[{', '.join(map(spelled, value))}]"
        return value if isinstance(value, str) else repr(float(value)).removesuffix(".0")

    for name, form in forms.items():
        if (values := form.values(life)) is not None:
            arguments = (
                spelled(value) if field in ("life", "lives") else f"{field}={spelled(value)}"
                for field, value in zip(form.fields.split(), values, strict=False)
            )
            return f"{name}({', '.join(arguments)})"
    raise InputError("this life has no text form")


class Reader:
    def __init__(self, text: str, forms: dict[str, Form]) -> None:
        if len(text) > LONGEST_TEXT:
            raise InputError(f"a life may have at most {LONGEST_TEXT:,} characters")
        self._text, self._forms = text, forms
        self._tokens = list(_TOKEN.finditer(text.replace("\xa0", " ")))
        self._next = 0

    def read(self) -> Life:
        life = self._life(1)
        if self._peek():
            raise self._expected("the end")
        return life

    def _life(self, depth: int) -> Life:
        start = self._next
        if depth > DEEPEST_NESTING:
            raise self._fault(f"lives may be nested at most {DEEPEST_NESTING} deep")
        if (form := self._forms.get(self._peek().lower())) is None:
            raise self._expected(f"a life ({', '.join(self._forms)})")
        self._next += 1
        self._take("(")
        names = form.fields.split()
        given: dict[str, Any] = {}
        while True:
            field = self._field(names, given)
            given[field] = self._value(field, depth)
            if self._take(",", ")") == ")":
                break
        required = names[: len(names) - form.optional]
        if missing := [field for field in required if field not in given]:
            raise self._fault(f"{missing[0]} is missing", self._next - 1)
        try:
            return form.make(*[given.pop(field) for field in required], **given)
        except XlrelError as error:
            raise self._fault(str(error), start) from None

    def _field(self, names: list[str], given: dict[str, Any]) -> str:
        free = [field for field in names if field not in given]
        if not free:
            raise self._fault("there are too many arguments")
        if self._peek(1) != "=":
            return free[0]
        if (name := self._peek().lower()) not in free:
            raise self._expected(" or ".join(free))
        self._next += 2
        return name

    def _value(self, field: str, depth: int) -> Any:
        if field in _LISTS:
            self._take("[")
            items = [self._value("life" if field == "lives" else "weight", depth)]
            while self._take(",", "]") == ",":
                items.append(self._value("life" if field == "lives" else "weight", depth))
            return tuple(items)
        if field in ("life", "weak", "main"):
            return self._life(depth + 1)
        kind = "word" if field in ("scheme", "model", "standby") else "number"
        if not self._peek() or not self._tokens[self._next][kind]:
            raise self._expected(f"a {kind} for {field}")
        text = self._peek()
        self._next += 1
        return (
            float(text) if kind == "number" else text.upper() if field == "scheme" else text.lower()
        )

    def _peek(self, ahead: int = 0) -> str:
        index = self._next + ahead
        return self._tokens[index][0].strip() if index < len(self._tokens) else ""

    def _take(self, *signs: str) -> str:
        if (sign := self._peek()) not in signs:
            raise self._expected(" or ".join(f'"{sign}"' for sign in signs))
        self._next += 1
        return sign

    def _expected(self, what: str) -> InputError:
        found = f'"{self._peek()[:20]}"' if self._peek() else "the end"
        return self._fault(f"found {found}, expected {what}")

    def _fault(self, cause: str, index: int | None = None) -> InputError:
        index = self._next if index is None else index
        token = self._tokens[index] if index < len(self._tokens) else None
        place = token.start(token.lastgroup or 0) if token else len(self._text)
        return InputError(f"at character {place + 1} of the life: {cause}", "life")
