"""Excel for Windows, as far as it can be had without it. Runs in a process of its own.

xlwings' real COM server, `call_udf` and converters run with only pywin32 replaced, and the VBA
runs in pyopenvba's interpreter.
"""

import importlib
import sys
import traceback
from types import SimpleNamespace
from unittest import mock

from pyopenvba import interpreter as vba

MISSING = -2147352572
COM_ERROR_BASE = -2146828288
_PYWIN32 = """pythoncom pywintypes win32api win32con win32event win32gui win32process win32timezone
    win32com win32com.client win32com.server win32com.server.dispatcher win32com.server.policy
    win32com.server.util xlwings._win32patch"""
_SHEET = mock.MagicMock()


def pretend_windows():
    for module in ("asyncio", "concurrent.futures.thread", "ctypes", "scipy.special", "tempfile"):
        importlib.import_module(module)
    sys.modules.update({name: mock.MagicMock() for name in _PYWIN32.split()})
    sys.modules["pywintypes"].TimeType = type("TimeType", (), {})
    sys.modules["pythoncom"].__file__ = "pythoncom.dll"
    sys.modules["pywintypes"].IID = str
    sys.modules["win32com"].server.util.unwrap.side_effect = TypeError
    for name in ("CoClassBaseClass", "CDispatch", "DispatchBaseClass"):
        setattr(sys.modules["win32com.client"], name, type(name, (), {}))
    with (
        mock.patch.object(sys, "platform", "win32"),
        mock.patch.multiple(
            "ctypes", create=True, oledll=mock.Mock(), windll=mock.Mock(), PyDLL=mock.Mock()
        ),
        mock.patch("threading.Thread.start"),
    ):
        assert importlib.import_module("xlwings").has_pywin32


def _com_range(rows):
    """Return what COM gives for a range; a list of rows stands for one."""
    kind = SimpleNamespace(iid="{00020846-0000-0000-C000-000000000046}")
    single = len(rows) == len(rows[0]) == 1
    return SimpleNamespace(
        _oleobj_=SimpleNamespace(GetTypeInfo=lambda: SimpleNamespace(GetTypeAttr=lambda: kind)),
        Value=rows[0][0] if single else tuple(map(tuple, rows)),
        Worksheet=_SHEET,
        Row=1,
        Column=1,
        Rows=SimpleNamespace(Count=len(rows)),
        Columns=SimpleNamespace(Count=len(rows[0])),
    )


def call_udf(name, arguments, module="xlrel_udfs"):
    """Call as VBA does. A list is a range, and a tuple is an array."""
    server = importlib.import_module("xlwings.com_server").XLPython()
    sent = [_com_range(value) if isinstance(value, list) else value for value in arguments]
    return server.CallUDF(module, name, sent, None, _com_range([[None]]))


def _to_python(value):
    if isinstance(value, Range):
        return [[_to_python(cell) for cell in row] for row in value.rows]
    if isinstance(value, vba.VBAArray):
        items = tuple(map(_to_python, value.items))
        height = value.bounds[0][1] - value.bounds[0][0] + 1
        return (
            items if value.dimensions == 1 else tuple(items[row::height] for row in range(height))
        )
    if isinstance(value, vba.VBAErrorValue):
        return COM_ERROR_BASE + value.number
    return MISSING if value is vba.MISSING else None if value is vba.EMPTY else value


def _to_vba(value):
    if isinstance(value, list | tuple):
        if not isinstance(value[0], list | tuple):
            return vba.VBAArray([(0, len(value) - 1)], items=list(map(_to_vba, value)))
        items = [_to_vba(cell) for column in zip(*value, strict=True) for cell in column]
        return vba.VBAArray([(0, len(value) - 1), (0, len(value[0]) - 1)], items=items)
    if type(value) is int and value < 0:
        return vba.MISSING if value == MISSING else vba.VBAErrorValue(value - COM_ERROR_BASE)
    return vba.EMPTY if value is None else value


class Thing(vba.VBAObject):
    """An object of Excel's with the given members."""

    def __init__(self, **members):
        self.members = {name.lower(): value for name, value in members.items()}

    def vba_get(self, name, args=(), named=None):
        member = self.members[name.lower()]
        return member(*args, **(named or {})) if callable(member) else member

    vba_call = vba_get

    def vba_set(self, name, value, *_, **__):
        self.members[name.lower()] = value


class Range(Thing):
    vba_type_name = "Range"

    def __init__(self, rows, row=1, column=1, formula=""):
        self.rows = rows
        super().__init__(
            Row=row,
            Column=column,
            Formula=formula,
            Value2=rows[0][0],
            Rows=Thing(Count=len(rows)),
            Columns=Thing(Count=len(rows[0])),
            Worksheet=Thing(Name="S", Parent=Thing(Name="book")),
            Cells=lambda r, c: Range(
                [[rows[r - 1][c - 1]]], row + r - 1, column + c - 1, formula * (r == c == 1)
            ),
        )


class Excel(vba.HostBridge):
    def __init__(self, modules, python_starts=True):
        self.python_starts, self.described = python_starts, []
        self.application = Thing(MacroOptions=lambda **options: self.described.append(options))
        book = Thing(Name="it's.xlam", Saved=True, IsAddin=True, Windows=lambda _: Thing())
        self.globals = {
            "application": self.application,
            "thisworkbook": book,
            "activeworkbook": book,
            "xlpy": Thing(CallUDF=self._call),
        }
        self.vba = vba.Interpreter(self)
        for name, source in modules.items():
            self.vba.add_module(source, name=name)

    def global_object(self, name):
        return self.globals.get(name.lower(), super().global_object(name))

    def _call(self, module, name, arguments, *_):
        if not self.python_starts:
            raise vba.VBARuntimeError(1000, "Could not activate Python COM server")
        try:
            return _to_vba(call_udf(name, _to_python(arguments), module))
        except ValueError:
            raise vba.VBARuntimeError(
                1000, f"Unexpected Python Error: {traceback.format_exc()}"
            ) from None

    def enter(self, name, arguments, row):
        """Enter a formula in a row, and return the range of its results."""
        formula = f"={name}{arguments}"
        self.application.members["caller"] = Range([[vba.EMPTY]], row, formula=formula)
        sent = [
            Range([list(map(_to_vba, line)) for line in value])
            if isinstance(value, list)
            else _to_vba(value)
            for value in arguments
        ]
        result = _to_python(self.vba.run(name, sent))
        rows = (
            [[result]]
            if not isinstance(result, tuple)
            else result
            if isinstance(result[0], tuple)
            else [result]
        )
        return Range([list(map(_to_vba, line)) for line in rows], row, formula=formula)


def run_plainly(modules, calls):
    """Return for each call its cells."""
    excel = Excel(modules, True)
    return [_to_python(excel.enter(*call, row=1)) for call in calls]


def run_formulas(modules, calls, python_starts=True):
    """Return for each call its cells, and what XLREL_WHY says of them."""
    excel = Excel(modules, python_starts)
    entered = [excel.enter(*call, row=100 * index + 1) for index, call in enumerate(calls)]
    return [
        (_to_python(cells), _to_python(excel.enter("XLREL_WHY", [cells], row=99)))
        for cells in entered
    ]


def wizard_entries(modules):
    excel = Excel(modules)
    excel.vba.run("Auto_Open")
    del excel.globals["thisworkbook"].members["windows"]
    assert excel.globals["thisworkbook"].members == {
        "name": "it's.xlam",
        "saved": True,
        "isaddin": True,
    }
    return [
        {key.lower(): _to_python(value) for key, value in entry.items()}
        for entry in excel.described
    ]
