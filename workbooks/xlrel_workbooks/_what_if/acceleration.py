"""The what-if copy of the template `acceleration`, whose formulas all have exact plain forms."""

from xlrel_udfs._for_workbooks import BOLTZMANN, ZERO_CELSIUS, read_temperature
from xlrel_workbooks._recalculation.names import input_values
from xlrel_workbooks._what_if.template import OUTSIDE, CopyTemplate

# A hotter one without a unit could be in kelvin, which only xlrel would ask about.
_HOTTEST = 200.0
_SCORE = "LN(service_hours/t50_use)/sigma"


def prepare(copy: CopyTemplate) -> None:
    copy.keep_live(*(inputs := input_values(copy.source)))
    hottest = _HOTTEST
    for name in ("temp_use", "temp_test"):
        copy.rewrite(name, degrees := float(read_temperature(name, copy.value_of(name))))
        hottest = max(hottest, degrees)
    copy.limit(
        f"MAX(temp_use+0,temp_test+0)<={hottest!r}", f"it has temperatures up to {hottest:g} C"
    )
    copy.limit("sigma>0", "sigma must be above 0")
    copy.calls |= {
        "AF_ARRHENIUS": lambda ea, use, test: (
            f"EXP(({ea})/{BOLTZMANN!r}*(1/({use}+{ZERO_CELSIUS})-1/({test}+{ZERO_CELSIUS})))"
        ),
        "AF_CURRENT": lambda n, use, test: f"({test}/{use})^{n}",
        "AF_VOLTAGE": lambda n, use, test: f"({test}/{use})^{n}",
        "AF_APERTURE": lambda n, use, test: f"({use}/{test})^(2*{n})",
        "AF_HUMIDITY": lambda a, use, test: f"EXP({a}*({test}-{use}))",
        "TTF_X": lambda x, m, n, scheme, t50, sigma, _: f"{t50}*EXP({sigma}*NORMSINV({x}))",
    }
    score = copy.scratch.cell("Score at the end of service", _SCORE)
    failed, alive = f"NORMSDIST({score})", f"NORMSDIST(-{score})"
    hazard = f"1E9*NORMDIST({score},0,1,FALSE)/{alive}/(sigma*service_hours)"
    average = f"1E9*IF({failed}<1E-8,{failed},-LN({alive}))/service_hours"
    exact = "1E9*CHIINV(1-confidence,2*failures+2)/(2*device_hours*factor_total)"
    # With an uncertain Ea the bound is a search, which stands only for the author's test.
    of_the_bound = [
        name for name in inputs if name not in ("t50_test", "sigma", "service_hours", "x")
    ]
    searched = copy.signed_if(copy.as_signed(*of_the_bound), copy.value_of("fit_upper"), OUTSIDE)
    for name, expression in {
        "mttf_use": "t50_use*EXP(sigma^2/2)",
        "failed_use": failed,
        "fit_hazard": f"IFERROR({hazard},{OUTSIDE})",
        "fit_average": f"IFERROR({average},{OUTSIDE})",
        "fit_upper": f"IF(N(ea_sd)=0,{exact},{searched})",
    }.items():
        copy.result(name, expression)
    copy.guard("t50_use", "ttf_use", "ttf_use_lower", "factor_temperature", "factor_total")
