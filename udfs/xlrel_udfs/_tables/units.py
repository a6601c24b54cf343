"""Units of measure as labs write them."""

import re

HOURS = {
    word: hours
    for words, hours in (
        ("ms msec", 1 / 3_600_000),
        ("s sec secs second seconds sekunden 秒", 1 / 3600),
        ("min mins minute minutes minuten 分钟", 1 / 60),
        ("h hr hrs hour hours stunde stunden heures horas 小时", 1.0),
        ("d day days tage jours 天", 24.0),
        ("wk wks week weeks wochen", 168.0),
        ("mo month months monate", 730.0),
        ("kh khr khrs khours", 1000.0),
        ("y yr yrs year years jahre", 8760.0),
    )
    for word in words.split()
}
NOT_TIMES = frozenset(
    (
        "cycle",
        "cycles",
        "zyklen",
        "starts",
        "operations",
        "actuations",
        "kilocycles",
        "km",
        "miles",
        "distance",
        "revolutions",
        "pulses",
        "shots",
    )
)
CELSIUS = re.compile(r"(?<![\d.])(\d{2,3}(?:\.\d)?) ?(?:°|deg)?C(?![a-zA-Z])")
_OTHER = re.compile(
    r"[(\[].*[)\]]|[%#]|% ?rh|a\.?u\.?|pcs|ppm|d[bB]m?|lm|(°|deg\.? ?)?[ckf]|℃"
    r"|[kmnuµμ]?([wavmΩ]|ohms?)(/.*)?",
    re.IGNORECASE,
)


def is_unit(text: str) -> bool:
    return text.lower() in HOURS or text.lower() in NOT_TIMES or bool(_OTHER.fullmatch(text))
