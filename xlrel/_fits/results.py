"""What a fit of life data gives."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from xlrel import _checks
from xlrel._estimate import Estimate
from xlrel._inference.bounds import Bounds
from xlrel._lives.life import Life
from xlrel._redundancy import Module


@dataclass(frozen=True, kw_only=True)
class LifeFit:
    """A fitted model. `life` is at the use condition. Bounds are computed when asked for.

    After a test without failures, `life` is None and estimates are NaN, but lower bounds exist.
    They are one-sided at the whole `confidence`, where all other bounds are two-sided.
    """

    values: Mapping[str, float]
    life: Life | None
    loglik: float
    free_parameters: int
    units: int
    failures: int
    notes: tuple[str, ...]
    _bounds: Bounds = field(repr=False, compare=False)

    @property
    def aic(self) -> float:
        return aic(self.loglik, self.free_parameters)

    def method(self, confidence: float = 0.95) -> str:
        """Return the method of the bounds, in words."""
        return f"{confidence * 100:g}% {self._bounds.method}"

    def parameters(self, confidence: float = 0.95) -> dict[str, Estimate]:
        """Return `values` with bounds. Those of a fixed parameter equal its value."""
        return self._bounds.parameters(_checks.fraction("confidence", confidence))

    def standard_errors(self) -> dict[str, float]:
        """Return those of the estimated `values`, from the observed information."""
        return self._bounds.standard_errors()

    def ttf(self, x: float, confidence: float = 0.95) -> Estimate:
        return self.ttfs([x], confidence)[0]

    def ttfs(self, shares: Iterable[float], confidence: float = 0.95) -> list[Estimate]:
        checked = [_checks.fraction("x", share) for share in shares]
        return self._bounds.quantiles(checked, _checks.fraction("confidence", confidence))

    def mttf(self, confidence: float = 0.95) -> Estimate | None:
        """Return the mean life, or None where some units never fail."""
        return self._bounds.mean(_checks.fraction("confidence", confidence))

    def reliability(self, t: float, confidence: float = 0.95) -> Estimate:
        return self._bounds.reliability(
            _checks.positive("t", t), _checks.fraction("confidence", confidence)
        )

    def module_ttf(
        self, x: float, m: int, n: int, scheme: str, confidence: float = 0.95
    ) -> Estimate:
        """Return the time to x failed of an m x n module of these lasers."""
        return self._bounds.derived(
            lambda life: float(Module(life, m, n, scheme).quantile(x)), confidence
        )

    def module_mttf(self, m: int, n: int, scheme: str, confidence: float = 0.95) -> Estimate:
        return self._bounds.derived(lambda life: Module(life, m, n, scheme).mean(), confidence)


def prepare_table(fit: LifeFit, x: float, confidence: float) -> None:
    """Find the bounds of the parameters, the time to x and the mean at once, which is quicker."""
    fit._bounds.prepare(_checks.fraction("x", x), _checks.fraction("confidence", confidence))


def aic(loglik: float, free_parameters: int) -> float:
    return 2 * (free_parameters - loglik)
