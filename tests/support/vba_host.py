"""Excel's objects, as far as our VBA needs them, around pyopenvba's interpreter.

A `machine` answers the VBA's calls into DLLs. This file also runs under Wine.
"""

import re
import shutil
from pathlib import Path
from typing import NamedTuple

from pyopenvba import interpreter as vba

MISSING = -2147352572
COM_ERROR_BASE = -2146828288
_DECLARE = re.compile(r"^ *Private Declare .*\n", re.MULTILINE)
_THROUGH_MACHINE = """
Private Function LoadLibrary(ByVal path)
    LoadLibrary = Machine.Load(path)
End Function

Private Function XLPyDLLActivateAuto(ByRef server, ByVal start, ByVal mode)
    Dim found
    found = Machine.Activate("{library}", start)
    If IsObject(found(0)) Then Set server = found(0) Else server = found(0)
    XLPyDLLActivateAuto = IIf(IsObject(server), 0, 1)
End Function
"""


class Project(NamedTuple):
    """A file's name, its standard VBA modules, and the rows of each of its sheets."""

    name: str
    modules: dict
    sheets: dict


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


def _workbook(project, **more):
    def sheet(name):
        rows = dict(enumerate(project.sheets[name], 1))
        return Thing(Cells=lambda r, c: Thing(Value2=_to_vba(rows.get(r, (None, None))[c - 1])))

    name = project.name.rpartition("\\")[2]
    is_addin = name.endswith(".xlam")
    return Thing(
        Name=name, FullName=project.name, Worksheets=sheet, Saved=True, IsAddin=is_addin, **more
    )


class Excel(vba.HostBridge):
    def __init__(self, machine, project, addin=None):
        self.machine, self.described, self.commands = machine, [], []
        self.addin = addin and Excel(machine, addin)
        self.application = Thing(
            MacroOptions=lambda **options: self.described.append(options),
            Workbooks=self._open_workbook,
            Run=lambda macro: self.addin.vba.run(macro.partition("!")[2]),
        )
        book = _workbook(project, Windows=lambda _: Thing())
        self.globals = {
            "application": self.application,
            "thisworkbook": book,
            "activeworkbook": book,
            "machine": Thing(
                Load=lambda at: int(machine.load_library(at)), Activate=self._activate
            ),
        }
        self.vba = vba.Interpreter(self)
        for name, source in project.modules.items():
            if library := re.search(r'XLPyDLLActivateAuto Lib "(xlwings64.*?)"', source):
                source = _DECLARE.sub("", source) + _THROUGH_MACHINE.format(library=library[1])
            self.vba.add_module(source, name=name)

    def global_object(self, name):
        return self.globals.get(name.lower(), super().global_object(name))

    def _open_workbook(self, name):
        if not self.addin or self.addin.globals["thisworkbook"].members["name"] != name:
            raise vba.VBARuntimeError(9, "Subscript out of range")
        return self.addin.globals["thisworkbook"]

    def _activate(self, library, command):
        self.commands.append(command)
        call = self.machine.activate(library, command)
        return vba.VBAArray([(0, 0)], items=[call if isinstance(call, str) else _server(call)])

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


def _server(call):
    def call_udf(module, name, arguments, *_):
        result, failure = call(module, name, _to_python(arguments))
        if failure is not None:
            raise vba.VBARuntimeError(1000, failure)
        return _to_vba(result)

    return Thing(CallUDF=call_udf)


def run_plainly(machine, project, calls):
    """Return for each call its cells."""
    excel = Excel(machine, project)
    return [_to_python(excel.enter(*call, row=1)) for call in calls]


def run_formulas(machine, project, calls, addin=None, stock_start=None):
    """Return for each call its cells, and what XLREL_WHY says of them.

    `stock_start` is the DLL and the command, for wrappers that call xlwings' own module.
    """
    excel = Excel(machine, project, addin)
    if stock_start:
        excel.globals["xlpy"] = _server(machine.activate(*stock_start))
    entered = [excel.enter(*call, row=100 * index + 1) for index, call in enumerate(calls)]
    return [
        (_to_python(cells), _to_python(excel.enter("XLREL_WHY", [cells], row=99)))
        for cells in entered
    ]


def run_from(machine, addin, workbooks):
    """Call with each workbook active in turn; return the results and the start commands."""
    excel, results = Excel(machine, addin), []
    for active in workbooks:
        excel.globals["activeworkbook"] = _workbook(active) if active else vba.NOTHING
        results.append(_to_python(excel.enter("MTTF", (4.0, 100.0, "C"), row=1)))
    return results, excel.commands


def press(machine, addin, button, tag="", book=None, cell="", chosen=()):
    """Press a button, and pick `chosen` in its dialogs; return what is opened, and what is said."""
    excel, answers, opened, said = Excel(machine, addin), iter(chosen), [], []
    excel.application.members.update(
        getsaveasfilename=lambda *_: next(answers),
        getopenfilename=lambda *_: next(answers),
        workbooks=Thing(Open=opened.append),
    )
    sheet, _, address = cell.rpartition("!")
    excel.globals["activecell"] = Thing(Worksheet=Thing(Name=sheet), Address=lambda *_: address)
    excel.globals["user"] = Thing(Reads=said.append)
    excel.globals["activeworkbook"] = vba.NOTHING
    if book:
        save = lambda copy: shutil.copy(book, copy)  # noqa: E731
        excel.globals["activeworkbook"] = Thing(Name=Path(book).name, SaveCopyAs=save)
    excel.vba.add_module("Sub MsgBox(text, look, title)\nUser.Reads text\nEnd Sub", name="screen")
    excel.vba.run("XlrelPressed", [Thing(ID=button, Tag=tag)])
    return opened, said


def wizard_entries(machine, project):
    excel = Excel(machine, project)
    before = dict(excel.globals["thisworkbook"].members)
    excel.vba.run("Auto_Open")
    assert excel.globals["thisworkbook"].members == before
    return [
        {key.lower(): _to_python(value) for key, value in entry.items()}
        for entry in excel.described
    ]
