"""Just enough reading of VBA source to tell a user's code from ours."""

import re

_PROCEDURE = re.compile(
    r"(?:^'.*\n)*^[ \t]*(?P<access>Public |Private |Friend )?(?:Static )?"
    r"(?P<kind>Function|Sub|Property) (?:Get |Let |Set )?(?P<name>\w+)(?s:.*?)\bEnd "
    r"(?P=kind)\b.*\n?",
    re.MULTILINE | re.IGNORECASE,
)
_PUBLIC_VALUE = re.compile(
    r"^[ \t]*(?:Public|Global) (?:Const )?(\w+)", re.MULTILINE | re.IGNORECASE
)


def procedures(source: str) -> list[tuple[str, str]]:
    """Return the name in capitals and the text, with the comment above it, of each procedure."""
    return [
        (found["name"].upper(), found[0].rstrip("\n") + "\n")
        for found in _PROCEDURE.finditer(source)
    ]


def declarations(source: str) -> list[str]:
    """Return the lines that stand outside every procedure."""
    return [line for line in _PROCEDURE.sub("", source).splitlines() if line.strip()]


def public_names(source: str) -> set[str]:
    """Return in capitals the names that a module offers to the others; a class offers none."""
    if "Attribute VB_PredeclaredId" in source:
        return set()
    found = _PROCEDURE.finditer(source)
    names = [match["name"] for match in found if (match["access"] or "").lower() != "private "]
    names += _PUBLIC_VALUE.findall("\n".join(declarations(source)))
    return {name.upper() for name in names} - {"DECLARE", "TYPE", "ENUM"}
