"""What an input cell accepts: XlsxWriter data validations."""

from typing import Any

Rule = dict[str, Any]


def whole(least: int, most: int) -> Rule:
    message = f"Enter a whole number from {least} to {most:,}."
    return _rule(message, validate="integer", criteria="between", minimum=least, maximum=most)


def between(least: float, most: float | str, words: str = "") -> Rule:
    message = f"Enter {words or f'a number from {least:,.15g} to {most:,.15g}'}."
    return _rule(message, validate="decimal", criteria="between", minimum=least, maximum=most)


def choice(*options: str) -> Rule:
    return _rule(f"Choose one of: {', '.join(options)}.", validate="list", source=list(options))


def _rule(message: str, **test: Any) -> Rule:
    return {**test, "error_title": "Not a legal input", "error_message": message}


def message_of(rule: Rule) -> str:
    return str(rule["error_message"])


def is_broken(rule: Rule, name: str) -> str:
    """Return the test of whether a cell holds what Excel would not let a user type there."""
    if rule["validate"] == "list":
        words = ",".join(f'"{word}"' for word in rule["source"])
        return f'AND(ISTEXT({name}),{name}<>"",ISNA(MATCH(TRIM({name}),{{{words}}},0)))'
    number = f"({name}+0)"
    if rule["criteria"] == ">":
        tests = [f"{number}<={rule['value']}"]
    else:
        tests = [
            f"{number}<{rule['minimum']}",
            f"{number}>{str(rule['maximum']).removeprefix('=')}",
        ]
    tests += [f"MOD({number},1)>0"] * (rule["validate"] == "integer")
    # A temperature may be a text with its unit.
    is_text_wrong = f"ISERROR(JUNCTION_TEMP({name},0,0,0))" if rule == CELSIUS else "TRUE"
    return f'AND({name}<>"",IFERROR(OR({",".join(tests)}),{is_text_wrong}))'


POSITIVE = _rule("Enter a number above 0.", validate="decimal", criteria=">", value=0)
SHAPE = between(0, 4)
SPREAD = between(0, 1000, "a standard deviation, or leave it blank")
FRACTION = between(1e-15, 1 - 1e-15, "a percentage between 0% and 100%, such as 1%")
YES_OR_NO = choice("no", "yes")
CELSIUS = between(-273, 1000, 'a temperature in C, or a text like "398.15 K"') | {
    "error_type": "warning"
}
SERVICE = between(1e-9, 5e6, "a service life in hours")
YEARS = between(1e-6, 100, "a number of years, up to 100")
SIGNIFICANCE = between(1e-15, 0.5, "a share up to 50%, such as 5%")
ENERGY = between(-5, 5, "an activation energy in eV")
