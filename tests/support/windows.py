"""A stand-in for pywin32 and xlwings' DLL, for a process of its own on any system.

xlwings' real `call_udf` and converters run behind it. The tests in `tests/wine` hold it against
the real thing.
"""

import importlib
import sys
from types import SimpleNamespace
from unittest import mock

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
    sys.modules["pywintypes"].com_error = type("com_error", (Exception,), {})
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


def reads_of_a_range():
    """Return how many of a Range's members xlwings asks for, to pass its values to a function."""
    asked = []

    class Counted:
        def __init__(self, thing):
            self._thing = thing

        def __getattr__(self, name):
            asked.extend([name] * (name[0] != "_"))
            found = getattr(self._thing, name)
            return Counted(found) if isinstance(found, SimpleNamespace) else found

    server = importlib.import_module("xlwings.com_server").XLPython()
    server.CallUDF("xlrel_udfs", "LIFE_LOGNORMAL", [Counted(_com_range([[1.0]])), 0.5])
    return len(asked)


class StandIn:
    """A machine that has every file but those of a colleague."""

    def load_library(self, path):
        return "Colleague" not in path

    def activate(self, library, command):
        return self._call

    def _call(self, module, name, arguments):
        """Return the result, or the text that VBA finds in Err.Description."""
        server = importlib.import_module("xlwings.com_server").XLPython()
        sent = [_com_range(value) if isinstance(value, list) else value for value in arguments]
        try:
            return server.CallUDF(module, name, sent), None
        except sys.modules["pywintypes"].com_error as error:
            return None, error.description


class WithoutPython(StandIn):
    def activate(self, library, command):
        return "Could not activate Python COM server"
