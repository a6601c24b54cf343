"""One of our values beside an independent one."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Comparison:
    case: str
    quantity: str
    ours: float
    expected: float
    tolerance: float

    @property
    def difference(self):
        return abs(self.ours / self.expected - 1)


def to_printed_digits(case, quantity, ours, printed):
    half_a_digit = 0.5 * 10 ** -len(printed.partition(".")[2])
    return Comparison(case, quantity, ours, float(printed), half_a_digit / abs(float(printed)))
