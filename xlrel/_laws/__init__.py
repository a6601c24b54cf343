"""The laws by which a stress shortens life. Each module here lists its own in `LAWS`."""

import importlib
import pkgutil

from xlrel._laws._law import Law

__all__ = ["BY_NAME", "LAWS", "Law"]

BY_NAME: dict[str, Law] = {
    law.name: law
    for module in pkgutil.iter_modules(__path__)
    if not module.name.startswith("_")
    for law in importlib.import_module(f"{__name__}.{module.name}").LAWS
}
LAWS = tuple(name for name in BY_NAME if all(name != law.companion for law in BY_NAME.values()))
"""The names that users may give."""
