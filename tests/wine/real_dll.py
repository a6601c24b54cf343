"""xlwings' real DLL and COM server. Windows' Python runs this file, to answer one pickled call."""

import ctypes
import pickle
import sys
from pathlib import Path

import pythoncom


class _Variant(ctypes.Structure):
    _fields_ = (
        ("kind", ctypes.c_ushort),
        ("reserved", ctypes.c_ushort * 3),
        ("pointer", ctypes.c_void_p),
        ("record", ctypes.c_void_p),
    )


def _invoke(server, member, *arguments):
    return server.Invoke(server.GetIDsOfNames(member), 0, pythoncom.DISPATCH_METHOD, 1, *arguments)


class Windows:
    def __init__(self):
        self.servers = set()

    def load_library(self, path):
        return bool(ctypes.windll.kernel32.LoadLibraryA(path.encode("mbcs")))

    def activate(self, library, command):
        # As with VBA's Declare, the bare name is found only if LoadLibrary has loaded it.
        found = _Variant()
        dll = ctypes.WinDLL(library)
        if dll.XLPyDLLActivateAuto(ctypes.byref(found), command.encode("mbcs"), 1):
            return ctypes.wstring_at(found.pointer)
        server = pythoncom.ObjectFromAddress(found.pointer, pythoncom.IID_IDispatch)
        process = _invoke(server, "Eval", "__import__('os').getpid()")
        self.servers.add(_invoke(server, "Var", process))

        def call(module, name, arguments):
            try:
                return _invoke(server, "CallUDF", module, name, arguments), None
            except pythoncom.com_error as error:
                return None, error.excepinfo[2] if error.excepinfo else str(error)

        return call


if __name__ == "__main__":
    sys.path.insert(0, str(Path(__file__).parents[2]))
    exchange, machine = Path(sys.argv[1]), Windows()
    function, arguments = pickle.loads(exchange.read_bytes())
    exchange.write_bytes(pickle.dumps((function(machine, *arguments), len(machine.servers))))
