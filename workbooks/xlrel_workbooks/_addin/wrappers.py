"""The VBA that stands between a cell and Python.

xlwings writes the wrappers. We change only how they return a failure, and add the help texts.
"""

import importlib.util
import io
import re
import sys
from importlib import resources
from types import ModuleType, SimpleNamespace

from xlrel_udfs import _excel
from xlrel_udfs._cells import ERROR_NUMBERS, FAILURE_MARK
from xlrel_udfs._registry import FUNCTIONS, SheetFunction
from xlrel_workbooks._errors import Refusal

PYTHON_MODULE = "xlrel_udfs"
WRAPPER_MODULE = "xlwings_udfs"
HELPER_MODULE = "xlrel"
DESCRIBE_MACRO = "XlrelDescribe"

_HEADER = f"""Attribute VB_Name = "{WRAPPER_MODULE}"
' Written by xlrel. xlwings' own Import Functions would turn errors into text: use xlrel register.
#Const App = "Microsoft Excel"

"""
_WINDOWS_ONLY = ("pythoncom", "pywintypes", "win32com", "win32com.client")
_PROCEDURE = re.compile(r"^(Function|Sub) (\w+)\(.*?^End \1\n", re.MULTILINE | re.DOTALL)
_CALLED_MODULE = re.compile(r'XLPy\.CallUDF\(? ?"([\w.]+)"')

_DESCRIBE = f"""Sub {DESCRIBE_MACRO}()
    Dim wasSaved As Boolean, wasAddin As Boolean
    wasSaved = ThisWorkbook.Saved
    wasAddin = ThisWorkbook.IsAddin
    On Error Resume Next
    ' Excel refuses to describe the functions of a hidden workbook, which an add-in is.
    If wasAddin Then ThisWorkbook.IsAddin = False
{{calls}}
    If wasAddin Then ThisWorkbook.IsAddin = True
    ThisWorkbook.Saved = wasSaved
End Sub
"""
_AUTO_OPEN = f"Sub Auto_Open()\n    {DESCRIBE_MACRO}\nEnd Sub\n"


def xlwings_source(file_name: str) -> str:
    """Return a VBA file of the installed xlwings, which names the version of its DLL."""
    return resources.files("xlwings").joinpath(file_name).read_text(encoding="cp1252")


def helper_source() -> str:
    cases = "\n".join(
        f'        Case "{code}": XlrelCode = CVErr({number})'
        for code, number in ERROR_NUMBERS.items()
    )
    source = resources.files(__package__).joinpath("failures.bas").read_text(encoding="ascii")
    return source.replace("$mark", FAILURE_MARK).replace("$cases", cases)


def is_our_helper(source: str) -> bool:
    return "Function XlrelResult(" in source


def outdated_functions(source: str) -> list[str]:
    """Return the functions that lack a wrapper, take other arguments, or return errors as text."""
    present = {found[2].upper(): found[0].lower() for found in _PROCEDURE.finditer(source)}
    return [
        name
        for name, function in FUNCTIONS.items()
        if "xlrelresult(" not in (wrapper := present.get(name, ""))
        or wrapper.partition("\n")[0].count(",") != len(function.arguments) - 1
    ]


def wrapper_source(book_name: str, on_open: bool = True, previous: str = "") -> str:
    """Return the module of wrappers. Those in `previous` that call other Python code are kept."""
    stock = {found[2]: found[0] for found in _PROCEDURE.finditer(_stock_wrappers(book_name))}
    ours = [_with_real_errors(stock[name], name) for name in FUNCTIONS]
    describe = _DESCRIBE.format(calls="\n".join(map(_describing, FUNCTIONS.values())))
    ending = [describe, _AUTO_OPEN] if on_open else [describe]
    return _HEADER + "\n".join([*foreign_procedures(previous), *ours, *ending])


def foreign_procedures(source: str) -> list[str]:
    """Return the procedures of a module of wrappers that xlrel did not put there."""
    return [
        found[0]
        for found in _PROCEDURE.finditer(source.replace("\r\n", "\n"))
        if PYTHON_MODULE not in called_modules(found[0]) and DESCRIBE_MACRO not in found[0]
    ]


def called_modules(source: str) -> list[str]:
    return list(dict.fromkeys(_CALLED_MODULE.findall(source)))


def _stock_wrappers(book_name: str) -> str:
    udfs = _xlwings_udfs()
    module = SimpleNamespace(**_excel.declare(udfs.xlfunc, udfs.xlarg, udfs.xlret))
    text = io.StringIO()
    udfs.generate_vba_wrapper(PYTHON_MODULE, module, text, SimpleNamespace(Name=book_name))
    return text.getvalue()


def _xlwings_udfs() -> ModuleType:
    """Load a private copy of xlwings' generator, which imports COM but never uses it."""
    spec = importlib.util.find_spec("xlwings.udfs")
    assert spec is not None
    assert spec.loader is not None
    module = importlib.util.module_from_spec(spec)
    absent = [name for name in _WINDOWS_ONLY if name not in sys.modules]
    stand_in = ModuleType("stand_in")
    vars(stand_in).update(CoInitialize=None, Dispatch=None)
    sys.modules.update(dict.fromkeys(absent, stand_in))
    try:
        spec.loader.exec_module(module)
    finally:
        for name in absent:
            del sys.modules[name]
    return module


def _with_real_errors(wrapper: str, name: str) -> str:
    on_failure = "XlrelOffline" if name == "XLREL_WHY" else "XlrelFailure"
    wrapper, calls = re.subn(r"= (XLPy\.CallUDF\(.*\))\n", r"= XlrelResult(\1)\n", wrapper)
    wrapper, failures = re.subn(r"= Err\.Description", f"= {on_failure}(Err.Description)", wrapper)
    if not (calls and failures):
        raise Refusal("the installed xlwings writes wrappers that this xlrel does not know")
    if name == "XLREL_WHY":
        wrapper = wrapper.replace("Array(cell)", "Array(XlrelRecall(cell))")
    return wrapper


def _describing(function: SheetFunction) -> str:
    helps = ", _\n            ".join(_quoted(argument.help) for argument in function.arguments)
    return (
        f"""    Application.MacroOptions Macro:="'" & Replace(ThisWorkbook.Name, "'", "''") """
        f"""& "'!{function.name}", _\n"""
        f"        Description:={_quoted(function.summary)}, _\n"
        f"        Category:={_quoted(_excel.CATEGORY)}, _\n"
        f"        ArgumentDescriptions:=Array({helps})"
    )


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'
