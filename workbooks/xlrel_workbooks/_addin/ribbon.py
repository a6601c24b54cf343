"""The add-in's ribbon tab. It is static, so that loading it runs no code."""

from lxml import etree

from xlrel_workbooks._addin.wrappers import own_source
from xlrel_workbooks._templates import TEMPLATES
from xlrel_workbooks._xlsx.package import Element, Package, child

VBA_MODULE = "xlrel_ribbon"

_PART = "customUI/customUI.xml"
_NAMESPACE = "http://schemas.microsoft.com/office/2006/01/customui"
_RELATIONSHIP = "http://schemas.microsoft.com/office/2006/relationships/ui/extensibility"
# An id that starts with "book" gets a copy of the active workbook.
_BUTTONS = (
    ("bookLoad", "Load data", "FileOpen", "Make a copy of this workbook with data from a file."),
    ("bookFolder", "Load folder", "FileOpen", "The same from a folder, such as one of LIV sweeps."),
    ("bookExplain", "Explain error", "ErrorChecking", "Say why the selected cell shows an error."),
    ("bookExport", "Export report", "FileSaveAs", "Write a PDF, or a workbook of values."),
    ("bookWhatIf", "What-if copy", "FileSaveAs", "Write a copy that calculates without xlrel."),
    ("check", "Check set-up", "Refresh", "Check Python and the add-in."),
    ("help", "Help", "Help", "List the functions, with their arguments and examples."),
)


def vba_source() -> str:
    return own_source("ribbon.bas", module=f"{__package__}.buttons")


def add_tab(package: Package) -> None:
    root = etree.Element(f"{{{_NAMESPACE}}}customUI", nsmap={None: _NAMESPACE})
    tab = child(child(child(root, "ribbon"), "tabs"), "tab", id="xlrelTab", label="xlrel")
    group = child(tab, "group", id="xlrelGroup", label="Laser reliability")
    menu = child(group, "menu", id="new", label="New workbook", imageMso="FileNew", size="large")
    for number, template in enumerate(TEMPLATES):
        _button(menu, f"new_{number}", template.replace("-", " ").capitalize(), tag=template)
    for name, label, image, tip in _BUTTONS:
        _button(group, name, label, imageMso=image, supertip=tip, size="large")
    package.add_part("", _PART, _RELATIONSHIP, "application/xml", b"")
    package.put_xml(_PART, root)


def _button(parent: Element, name: str, label: str, **more: str) -> None:
    child(parent, "button", None, id=name, label=label, onAction="XlrelPressed", **more)
