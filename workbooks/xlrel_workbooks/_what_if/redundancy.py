"""The what-if copy of the template `redundancy`. Its shapes are frozen."""

from functools import cache, partial

import numpy as np

import xlrel
from xlrel_udfs._for_workbooks import SCHEMES, grids
from xlrel_workbooks._exports.inputs import tinted_cells
from xlrel_workbooks._what_if.lives import LEAST_WEAR, SheetLife
from xlrel_workbooks._what_if.scratch import Plain, Row
from xlrel_workbooks._what_if.template import INSIDE, OUTSIDE, CopyTemplate

_MOST_M = 16
_CHANNELS = (1, 2, 4, 8, 12, 16, 24, 32, 48, 64, 100, 128, 256, 1000, 10_000)
# Ranks cannot be finer than the rows, and nor can a PASS.
_ERROR = 0.005


class _Modules:
    """A row for each design, in medians of one laser."""

    def __init__(self, copy: CopyTemplate) -> None:
        self._copy, self.of = copy, cache(self._of)
        typed = [s.values.get(at) for s, at in tinted_cells(copy.source) if s.name == "Grids"]
        of_grids = [round(own) for own in typed if isinstance(own, float)]
        m, n, sigma_e, sigma_s = map(copy.number_of, ("m", "n", "sigma_e", "sigma_s"))
        self.lasers = sorted({*range(1, _MOST_M + 1), round(m), *of_grids[: len(typed) // 2]})
        self.channels = sorted({*_CHANNELS, round(n), *of_grids[len(typed) // 2 :]})
        keys, rows, ratios = [], [], []
        for m in self.lasers:
            for scheme, n in (("A", 0), ("B", 0), *(("C", own) for own in self.channels)):
                module = partial(
                    xlrel.lognormal_module, m, scheme=scheme, sigma_e=sigma_e, sigma_s=sigma_s
                )
                counts = [n] if n else grids.MEAN_CHANNELS
                rows.append(row := grids.row_of(module(n=counts[0])))
                ratios.append(
                    grids.ratios_of([module(n=own).mean() for own in counts], row).tolist()
                )
                keys.append(Plain(f"{m}{scheme}{n or ''}"))
        self._keys = copy.grid.row("Designs: m, scheme and n", keys).whole
        self._rows = copy.grid.block("ln(time)", np.array(rows).tolist())
        self._ratios = copy.grid.block("ln(ratios of means)", ratios)

    def _of(self, m: str, n: str, scheme: str) -> tuple[SheetLife, Row, str]:
        """Return the life, the ratios of its mean, and the test of whether it is stored."""
        key = f"{m}&{scheme}" + f"&{n}" * (scheme == '"C"')
        design = self._copy.scratch.cell("Design", f"IFERROR(MATCH({key},{self._keys},0),0)")
        times, ratios = (
            Row(*(f"INDEX({own},MAX({design},1),0)" for own in block))
            for block in (self._rows, self._ratios)
        )
        count = "1" if scheme == '"C"' else f"MAX(N({n}),1)"
        return SheetLife(self._copy, times, count), ratios, f"AND({INSIDE},{design}>0)"

    def mean(self, m: str, n: str, scheme: str, *laser: str) -> str:
        life, ratios, is_stored = self.of(m, n, scheme)
        return f"IF({is_stored},t50_*{life.mean(ratios)},{OUTSIDE})"

    def time_to(self, x: str, m: str, n: str, scheme: str, *laser: str) -> str:
        life, _, is_stored = self.of(m, n, scheme)
        held = f"AND({is_stored},{x}>={LEAST_WEAR}*{life.count})"
        return f"IF({held},t50_*{life.time_to(x)},{OUTSIDE})"

    def failed(self, t: str, m: str, n: str, scheme: str, *laser: str) -> str:
        hazard = self.of(m, n, scheme)[0].hazard_by(f"{t}/t50_")
        return f"IF({hazard}<1E-8,{hazard},1-EXP(-{hazard}))"

    def rate(self, t: str, m: str, n: str, scheme: str, *laser: str) -> str:
        life, time = self.of(m, n, scheme)[0], f"MAX(N({t}),1E-200)"
        slope = life.slope(life.step(f"{time}/t50_")[0])
        return f"(1E9*{life.hazard_by(f'{time}/t50_')}*{slope}/{time})"

    def fewest(self, scheme: str) -> str:
        lives = (self.of(str(m), "n", f'"{scheme}"')[0] for m in range(1, _MOST_M + 1))
        short = (f"--(t50_*{own.time_to('x')}<target_life)" for own in lives)
        count = f"SUM({self._copy.scratch.row('Too short', list(short)).whole})"
        return f'IF({count}>=most_m,"none up to "&most_m,IF({count}<{_MOST_M},{count}+1,{OUTSIDE}))'


def prepare(copy: CopyTemplate) -> None:
    modules, live = _Modules(copy), ("m", "n", "t50_", "x", "target_life", "most_m")
    copy.keep_live(*live)
    copy.rewrite("tie", _ERROR)
    is_signed = copy.as_signed(*live)
    stored = f"m up to {_MOST_M}, and n of {', '.join(map(str, modules.channels))}"
    copy.limit(f"COUNT(MATCH(m,{_listed(modules.lasers)},0))>0", f"it has m up to {_MOST_M}")
    copy.limit(f"AND(x>={LEAST_WEAR}*n,x<=0.9)", "x must be at most 90%, and not vanishingly small")
    copy.calls |= {
        "MTTF": modules.mean,
        "TTF_X": modules.time_to,
        "UNRELIABILITY": modules.failed,
        "FIT_RATE": modules.rate,
    }
    has_c = f"COUNT(MATCH(n,{_listed(modules.channels)},0))>0"
    for scheme in SCHEMES:
        known = has_c if scheme == "C" else "TRUE"
        close = f"ttf_{scheme.lower()}<{1 + _ERROR}*target_life"
        for name, expression in {
            **dict.fromkeys(("mttf", "ttf", "failed"), "{}"),
            **dict.fromkeys(("rank_mttf", "rank_ttf"), f"IF({has_c},{{}},{OUTSIDE})"),
            "verdict": f'IF(AND({{}}="PASS",{close}),"INCONCLUSIVE",{{}})',
            "min_m": modules.fewest(scheme),
        }.items():
            copy.result(
                f"{name}_{scheme.lower()}", f"IF({known},{expression},{OUTSIDE})", is_signed
            )
    for name in ("best_ttf", "best_scheme"):
        copy.result(name, f"IF({has_c},{{}},{OUTSIDE})", is_signed)
    copy.about = f"It has {stored.replace(' and n', ' and under scheme C n')}."


def _listed(numbers: list[int]) -> str:
    return "{" + ",".join(map(str, numbers)) + "}"
