"""The stored text form of every kind of life. Texts that were ever written must stay readable."""

from functools import lru_cache
from typing import Any

from xlrel._degradation.lives import Degradation, GammaProcess, RandomDrift, TimePower
from xlrel._degradation.models.mixed.life import MixedPath
from xlrel._distributions import FORMS
from xlrel._lives.aperture import ApertureSpread
from xlrel._lives.combined import Scaled
from xlrel._lives.life import Life
from xlrel._lives.lots import Lots, LotSpread
from xlrel._lives.series import BurnIn, Defective, Series
from xlrel._lives.text import Form, Reader, form_of, write
from xlrel._lives.truncated_normal import TruncatedNormal
from xlrel._redundancy import Module, Pool
from xlrel._systems.blocks import KOfN, Standby
from xlrel._systems.fitted import Fitted


def _module_values(life: Any) -> tuple[Any, ...] | None:
    """Without `idle`, the text is one that every release reads."""
    if not isinstance(life, Module):
        return None
    return life.laser, life.m, life.n, life.scheme, *[life.idle] * bool(life.idle)


def _fitted_values(life: Any) -> tuple[Any, ...] | None:
    if not isinstance(life, Fitted):
        return None
    return life.life, life.doubt, *[life.doubtful] * bool(life.doubtful)


_FORMS = {
    **FORMS,
    "degradation": form_of(Degradation, "drift diffusion threshold model", optional=1),
    "random_drift": form_of(RandomDrift, "drift drift_sd diffusion threshold"),
    "gamma_process": form_of(GammaProcess, "drift diffusion threshold"),
    "mixed_path": form_of(
        MixedPath, "drift drift_sigma size size_sigma correlation threshold model"
    ),
    "truncated_normal": form_of(TruncatedNormal, "centre sd"),
    "time_power": form_of(TimePower, "life power"),
    "scale": form_of(Scaled, "life af"),
    "series": form_of(Series, "lives"),
    "lots": form_of(Lots, "lives weights"),
    "lot_spread": form_of(LotSpread, "life sigma_v"),
    "aperture": form_of(ApertureSpread, "life mean sd exponent"),
    "burn_in": form_of(BurnIn, "life t"),
    "defective": form_of(Defective, "life fraction"),
    "module": Form("life m n scheme idle", Module, _module_values, optional=1),
    "pool": form_of(Pool, "life n spares standby switching scheme", optional=3),
    "k_of_n": form_of(KOfN, "lives counts needed"),
    "standby": form_of(Standby, "lives switching idle", optional=2),
    "fitted": Form("life doubt doubtful", Fitted, _fitted_values, optional=1),
}


def life_text(life: Life) -> str:
    """Return a life as a text that holds all of it, at full precision."""
    return write(life, _FORMS)


@lru_cache(maxsize=256)
def parse_life(text: str) -> Life:
    """Return the life that a text describes. An error names the place in the text."""
    return Reader(text, _FORMS).read()
