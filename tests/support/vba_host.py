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
WHOLE_SHEET = 1_048_576, 16_384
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
    """`size` is its height and width, where those reach beyond its filled `rows`."""

    vba_type_name = "Range"

    def __init__(self, rows, row=1, column=1, formula="", size=None):
        self.rows, (height, width) = rows, size or (len(rows), len(rows[0]))

        def part(r, c, *size):
            inner = [own[c - 1 :] for own in rows[r - 1 :]]
            return Range(inner, row + r - 1, column + c - 1, formula * (r == c == 1), size)

        def values():
            cells = [
                rows[r][c] if r < len(rows) and c < len(rows[r]) else vba.EMPTY
                for c in range(width)
                for r in range(height)
            ]
            return vba.VBAArray([(1, height), (1, width)], items=cells) if cells[1:] else cells[0]

        self.filled = lambda: sum(c is not vba.EMPTY for own in rows[:height] for c in own[:width])
        whole = {"Rows": Thing(Count=WHOLE_SHEET[0]), "Columns": Thing(Count=WHOLE_SHEET[1])}
        super().__init__(
            Row=row,
            Column=column,
            Formula=formula,
            Value2=values,
            Areas=Thing(Count=1),
            Rows=Thing(Count=height),
            Columns=Thing(Count=width),
            Worksheet=Thing(Name="S", Parent=Thing(Name="book"), **whole),
            Cells=lambda r, c: part(r, c, 1, 1),
            Resize=lambda *size: part(1, 1, *size),
        )


class Application(Thing):
    def vba_set(self, name, value, *more, **named):
        self.members.setdefault("shown", []).extend([value] * (name.lower() == "statusbar"))
        super().vba_set(name, value, *more, **named)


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
        self.machine, self.described, self.commands, self.sent = machine, [], [], []
        self.addin = addin and Excel(machine, addin)
        self.wizard = Thing(Enabled=True)
        self.application = Application(
            Visible=True,
            CommandBars=lambda _: Thing(Controls=lambda _: self.wizard),
            WorksheetFunction=Thing(CountA=lambda cells: cells.filled()),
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
        return vba.VBAArray(
            [(0, 0)], items=[call if isinstance(call, str) else _server(call, self.sent)]
        )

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


def _server(call, sent):
    def call_udf(module, name, arguments, *_):
        sent.append(_to_python(arguments))
        result, failure = call(module, name, sent[-1])
        if failure is not None:
            raise vba.VBARuntimeError(1000, failure)
        return _to_vba(result)

    return Thing(CallUDF=call_udf)


def run_plainly(machine, project, calls):
    """Return for each call its cells."""
    excel = Excel(machine, project)
    return [_to_python(excel.enter(*call, row=1)) for call in calls]


def sent_in(machine, project, calls):
    """Return for each call its first cell, and all that crossed to Python."""
    excel = Excel(machine, project)
    return [_to_python(excel.enter(*call, row=1))[0][0] for call in calls], excel.sent


def run_formulas(machine, project, calls, addin=None, stock_start=None):
    """Return for each call its cells, and what XLREL_WHY says of them.

    `stock_start` is the DLL and the command, for wrappers that call xlwings' own module.
    """
    excel = Excel(machine, project, addin)
    if stock_start:
        excel.globals["xlpy"] = _server(machine.activate(*stock_start), [])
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


def press(machine, addin, button, tag="", book=None, cell="", chosen=(), with_status=False):
    """Press a button, and pick `chosen` in its dialogs; return what is opened, and what is said."""
    excel, answers, opened, said = Excel(machine, addin), iter(chosen), [], []

    def open_book(path):
        opened.append(path)
        return Thing(
            ExportAsFixedFormat=lambda _, pdf: shutil.copy(path, pdf), Close=lambda _: opened.pop()
        )

    def picker(_):
        folder = next(answers)
        return Thing(Show=-bool(folder), SelectedItems=lambda _: folder)

    excel.application.members.update(
        filedialog=picker,
        getsaveasfilename=lambda *_: next(answers),
        getopenfilename=lambda *_: next(answers),
        workbooks=Thing(Open=open_book),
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
    return (opened, said, excel.application.members.get("shown"))[: 2 + with_status]


def sent_for(machine, project, name, arguments, size=None, in_wizard=False):
    """Enter a formula in three cells; return the last result, all that was sent, and the starts."""
    excel = Excel(machine, project)
    excel.wizard.members["enabled"] = not in_wizard
    first = Range([list(map(_to_vba, line)) for line in arguments[0]], size=size)
    cells = [excel.enter(name, (first, *arguments[1:]), row) for row in (1, 2, 3)]
    return _to_python(cells[-1]), excel.sent, excel.commands, excel.application.members.get("shown")


def links_after_opening(machine, addin, links):
    excel, changes = Excel(machine, addin), []
    book = Thing(
        LinkSources=lambda _: _to_vba(links or None), ChangeLink=lambda *own: changes.append(own)
    )
    excel.vba.run("XlrelRepair", [book])
    return changes


def wizard_entries(machine, project):
    excel = Excel(machine, project)
    # The interpreter has no events.
    excel.vba.add_module("Public Host As Object", name="LinkWatcher", kind="class")
    excel.application.members["workbooks"] = vba.VBAArray(
        [(0, 0)], items=[Thing(LinkSources=vba.EMPTY)]
    )
    before = dict(excel.globals["thisworkbook"].members)
    excel.vba.run("Auto_Open")
    assert excel.globals["thisworkbook"].members == before
    return [
        {key.lower(): _to_python(value) for key, value in entry.items()}
        for entry in excel.described
    ]
