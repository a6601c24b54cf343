"""Settings of Windows that stop the add-in, which an Excel started by a program does not show."""

import sys
from collections.abc import Iterator

_SECURITY = r"Microsoft\Office\16.0\Excel\Security"
_RULES = r"Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR\Rules"
_NO_CHILD_PROCESSES = "d4f940ab-401b-4efc-aadc-ad5f3c50688a"
_SIGNED_ONLY, _NO_MACROS = "3", "4"
_BLOCK, _WARN = "1", "6"


def blocks() -> Iterator[tuple[str, str]]:
    """Yield each obstacle, and its remedy."""
    user, machine = "HKEY_CURRENT_USER", "HKEY_LOCAL_MACHINE"
    if _setting(user, _SECURITY, "VBAWarnings") in (_SIGNED_ONLY, _NO_MACROS):
        yield (
            "Excel disables unsigned macros without asking, except in trusted locations",
            "keep registered workbooks in a trusted location, or use the add-in, whose folder is "
            "one (File > Options > Trust Center)",
        )
    if _setting(user, rf"{_SECURITY}\Trusted Locations", "AllLocationsDisabled") == "1":
        yield (
            "Trusted locations are disabled, so Excel does not trust the add-in's folder",
            "allow them (File > Options > Trust Center), or ask your administrator",
        )
    if _setting(machine, _RULES, _NO_CHILD_PROCESSES) in (_BLOCK, _WARN):
        yield (
            "Microsoft Defender blocks Office from starting other programs, such as Python",
            f"ask your administrator to exclude {sys.executable} from the rule "
            f"{_NO_CHILD_PROCESSES}; xlrel new and recalc work meanwhile",
        )


def _setting(hive: str, key: str, name: str) -> str:
    """Return a value from the registry; a policy overrules the user's choice."""
    if sys.platform == "win32":
        import winreg

        for root in (r"Software\Policies", "Software"):
            try:
                with winreg.OpenKey(getattr(winreg, hive), rf"{root}\{key}") as opened:
                    return str(winreg.QueryValueEx(opened, name)[0])
            except OSError:
                continue
    return ""
