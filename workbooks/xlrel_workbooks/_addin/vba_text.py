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
_DECLARATION = re.compile(
    r"^[ \t]*(?:(?:Public |Private )?(Type|Enum) (?s:.*?)^[ \t]*End \1.*"
    r"|(?:Public|Private|Global|Dim|Const|Declare) (?:.* _\n)*.*)\n",
    re.MULTILINE | re.IGNORECASE,
)
_KEYWORDS = "Public|Private|Global|Dim|Const|Declare|PtrSafe|Function|Sub|Type|Enum|WithEvents|End"
_DECLARED_NAME = re.compile(
    rf"(?:^|,(?![^(]*\)))[ \t]*(?:(?:{_KEYWORDS}) )*(?!(?:{_KEYWORDS})\b)([A-Za-z]\w*)",
    re.MULTILINE | re.IGNORECASE,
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


def declared(source: str) -> list[tuple[set[str], str]]:
    """Return the names in capitals and the text of each constant, variable, type and Declare."""
    found = _DECLARATION.finditer("\n".join(declarations(source)) + "\n")
    return [({name.upper() for name in _DECLARED_NAME.findall(one[0])}, one[0]) for one in found]


def public_names(source: str) -> set[str]:
    """Return in capitals the names that a module offers to the others; a class offers none."""
    if "Attribute VB_PredeclaredId" in source:
        return set()
    found = _PROCEDURE.finditer(source)
    names = [match["name"] for match in found if (match["access"] or "").lower() != "private "]
    names += _PUBLIC_VALUE.findall("\n".join(declarations(source)))
    return {name.upper() for name in names} - {"DECLARE", "TYPE", "ENUM"}
