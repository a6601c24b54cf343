"""The `xlrel` command."""

import io
import sys
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import click

import xlrel
from xlrel_udfs._for_workbooks import TRACKER, CellError, Grid, with_choices
from xlrel_workbooks._addin import install as installing
from xlrel_workbooks._addin.bundle import build_bundle
from xlrel_workbooks._addin.doctor import diagnose
from xlrel_workbooks._addin.register import register as with_functions
from xlrel_workbooks._addin.self_test import check_in_excel
from xlrel_workbooks._commands.batch import Job, run_all
from xlrel_workbooks._commands.compare import Comparison
from xlrel_workbooks._commands.jobs import (
    Changes,
    check_nothing_is_lost,
    check_suffix,
    make,
    write_export,
)
from xlrel_workbooks._commands.one_formula import evaluate, printed
from xlrel_workbooks._commands.overwriting import (
    check_replaceable,
    check_spares_data,
    is_copy_of,
    is_earlier_bundle,
    is_earlier_comparison,
    is_earlier_summary,
)
from xlrel_workbooks._commands.reference import covered_functions, function_list, function_reference
from xlrel_workbooks._commands.summary import summary, unknown_names
from xlrel_workbooks._data.sets import read_data
from xlrel_workbooks._data.sweeps import Import
from xlrel_workbooks._errors import FINE, HAS_ERRORS, NOTHING_DONE, Refusal, describe
from xlrel_workbooks._exports.pdf import as_pdf
from xlrel_workbooks._files import replace_file
from xlrel_workbooks._progress import tracked
from xlrel_workbooks._recalculation.inputs import checked_choices
from xlrel_workbooks._recalculation.names import named_values
from xlrel_workbooks._recalculation.recalc import Report
from xlrel_workbooks._templates import TEMPLATES
from xlrel_workbooks._xlsx.book import Book

_PATH = click.Path(path_type=Path)


class _Commands(click.Group):
    def invoke(self, context: click.Context) -> None:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")
        TRACKER.set(tracked)
        try:
            status = super().invoke(context) or FINE
        except (click.ClickException, click.exceptions.Exit, BrokenPipeError):
            raise
        except (Exception, KeyboardInterrupt) as error:
            cause = describe(error) if isinstance(error, Exception) else "stopped"
            _tell([f"xlrel: {cause}"])
            status = NOTHING_DONE
        context.exit(status)


def _tell(lines: Iterable[str]) -> None:
    for line in lines:
        click.echo(line, err=True)


def _on_terminal() -> bool:
    """A program that reads the output gets a line for each cell."""
    return sys.stderr.isatty()


def _faults(report: Report) -> list[str]:
    return report.brief if _on_terminal() else report.faults


def _data_options(command: Callable[..., Any]) -> Callable[..., Any]:
    data = click.option(
        "--data",
        type=_PATH,
        multiple=True,
        help="A text table or a workbook, for the name data. A folder, or several, are joined; "
        "of sweeps, a template keeps the parameters.",
    )
    sheet = click.option("--sheet", help="The sheet of the --data workbook, if it has several.")
    column = click.option(
        "--column", "columns", multiple=True, metavar="ROLE=HEADER", help="Say what a column holds."
    )
    return data(sheet(column(command)))


_set_option = click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="NAME=VALUE",
    help="Change a named input cell, or with NAME=@FILE a table.",
)
_out_option = click.option("-o", "--out", type=_PATH, help="Write here, and leave BOOK as it is.")
_force_option = click.option(
    "--force", is_flag=True, help="Replace another file, but no data file."
)
_addin_option = click.option(
    "--addin", metavar="PATH", help="Link the calls to xlrel.xlam there, as Excel would store them."
)
_folder_option = click.option(
    "--dir", "folder", type=_PATH, help="The add-in's folder, if not Excel's own start-up folder."
)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(xlrel.__version__, prog_name="xlrel")
def main() -> None:
    """Laser reliability in Excel workbooks, with or without Excel.

    Exit status: 0 fine; 1 done, but with error cells or stale values; 2 nothing was done.
    """


class _New(click.Command):
    def parse_args(self, context: click.Context, args: list[str]) -> list[str]:
        if not args:
            width = max(map(len, TEMPLATES))
            for name, question in TEMPLATES.items():
                click.echo(f"{name:<{width}}  {question}")
            _tell(["Make one with: xlrel new TEMPLATE OUT.xlsx"])
            context.exit(FINE)
        return super().parse_args(context, args)


@main.command(cls=_New)
@click.argument("template", type=click.Choice(TEMPLATES, case_sensitive=False))
@click.argument("out", type=_PATH)
@_data_options
@_set_option
@_addin_option
@_force_option
def new(
    template: str,
    out: Path,
    data: Sequence[Path],
    sheet: str | None,
    columns: Sequence[str],
    settings: Sequence[str],
    addin: str | None,
    force: bool,
) -> int:
    """Make a calculated workbook from a template. An .xlsm has the functions registered.

    Without arguments, list the templates.
    """
    changes = Changes(
        _read_data(data, sheet, columns), settings, columns, sources=data, addin=addin
    )
    book, report, key_results = make(template, out, changes, force)
    _print_key_results(book, key_results)
    _tell([*_faults(report), f"Wrote {out}"])
    return HAS_ERRORS if report.faults else FINE


@main.command()
@click.argument("books", metavar="BOOK...", nargs=-1, required=True, type=_PATH)
@_out_option
@_data_options
@_set_option
@click.option("--check", is_flag=True, help="Write nothing, and fail if a stored value is stale.")
@click.option(
    "--summary",
    "summary_path",
    type=_PATH,
    help="Write the named results of all the books to this .csv or .xlsx.",
)
@click.option(
    "--result",
    "results",
    multiple=True,
    metavar="NAME",
    help="A named cell for the summary; all, if none is given.",
)
@_addin_option
@_force_option
def recalc(
    books: Sequence[Path],
    out: Path | None,
    data: Sequence[Path],
    sheet: str | None,
    columns: Sequence[str],
    settings: Sequence[str],
    check: bool,
    summary_path: Path | None,
    results: Sequence[str],
    addin: str | None,
    force: bool,
) -> int:
    """Recalculate workbooks without Excel, and store the results beside their formulas."""
    paths = _expanded(books)
    if out and (check or len(paths) > 1):
        raise Refusal("-o goes with one workbook, and not with --check")
    if out:
        check_suffix(out, paths[0].suffix.lower())
    changes = Changes(
        _read_data(data, sheet, columns), settings, columns, sources=data, addin=addin
    )
    if summary_path:
        check_suffix(summary_path, ".csv", ".xlsx")
        check_spares_data(summary_path, changes.files)
        if summary_path.resolve() in {path.resolve() for path in [*paths, out or paths[0]]}:
            raise Refusal(f"the summary would replace {summary_path}, which is in use here")
        if not force:
            check_replaceable(summary_path, is_earlier_summary, "earlier summary")
    elif results:
        raise Refusal("--result goes with --summary")
    outcomes = []
    for number, outcome in enumerate(
        run_all(Job(changes, check, out, _on_terminal(), force), paths),
        1,
    ):
        several = [f"[{number}/{len(paths)}] {outcome.headline}", *outcome.details]
        _tell(several if len(paths) > 1 else [*outcome.details, outcome.headline])
        outcomes.append(outcome)
    statuses = {outcome.status for outcome in outcomes}
    if summary_path:
        replace_file(summary_path, summary(outcomes, results, summary_path.suffix.lower()))
        _tell([f"Wrote {summary_path}"])
        if statuses != {NOTHING_DONE} and (unknown := unknown_names(outcomes, results)):
            _tell([f"xlrel: no workbook has a named cell {', '.join(unknown)}"])
            statuses.add(HAS_ERRORS)
    return statuses.pop() if len(statuses) == 1 else HAS_ERRORS


@main.command()
@click.argument("book", type=_PATH)
@click.argument("out", type=_PATH)
@click.option("--what-if", is_flag=True, help="Write a copy that still calculates, without xlrel.")
@_force_option
def export(book: Path, out: Path, what_if: bool, force: bool) -> int:
    """Recalculate, and write a copy for readers without xlrel: a values-only .xlsx, or a .pdf."""
    _, report = write_export(book, out, force, what_if)
    _tell([*_faults(report), *report.hints, f"Wrote {out}"])
    return HAS_ERRORS if report.faults else FINE


@main.command()
@click.argument("old", type=_PATH)
@click.argument("new", type=_PATH)
@click.option("-o", "--out", type=_PATH, help="Also write a page: an .xlsx or a .pdf.")
@_force_option
def compare(old: Path, new: Path, out: Path | None, force: bool) -> None:
    """Say what changed between two workbooks: data, inputs, model, bounds, checks and verdict."""
    comparison = Comparison(Book.open(old), Book.open(new))
    if out:
        check_suffix(out, ".xlsx", ".pdf")
        check_spares_data(out, [old, new])
        if not force:
            check_replaceable(out, is_earlier_comparison, "earlier comparison")
        page = comparison.page()
        replace_file(out, as_pdf(page, out.stem) if out.suffix.lower() == ".pdf" else page)
        _tell([f"Wrote {out}"])
    click.echo(comparison.text())


@main.command()
@click.argument("book", type=_PATH)
@_out_option
@_force_option
def register(book: Path, out: Path | None, force: bool) -> None:
    """Put the functions into a workbook, pointing at this Python. The result is an .xlsm."""
    workbook = Book.open(book)
    target = out or book.with_suffix(".xlsm")
    check_suffix(target, ".xlsm")
    if out and not force:
        check_replaceable(out, partial(is_copy_of, workbook), f"earlier copy of {book}")
    content = _registered(workbook)
    if out is None and book.suffix.lower() != ".xlsm" and not force:
        check_nothing_is_lost(target, content, "name it with -o to replace it")
    replace_file(target, content)
    _tell([f"Wrote {target}"])


@main.command("eval", context_settings={"ignore_unknown_options": True})
@click.argument("formula")
@_data_options
def eval_formula(
    formula: str, data: Sequence[Path], sheet: str | None, columns: Sequence[str]
) -> int:
    """Print the result of one formula, tab-separated."""
    found = _read_data(data, sheet, columns)
    table = found.points() if isinstance(found, Import) else found
    if isinstance(found, Import) and not found.whole:
        columns = [own for own in columns if own.startswith("method")]
    if columns and not table:
        raise Refusal("--column goes with --data")
    rows = evaluate(formula, table and with_choices(table, checked_choices(columns)))
    click.echo("\n".join("\t".join(map(printed, row)) for row in rows))
    errors = [str(cell) for row in rows for cell in row if isinstance(cell, CellError)]
    _tell(dict.fromkeys(errors))
    return HAS_ERRORS if errors else FINE


@main.command()
@click.option("--markdown", is_flag=True, help="Print the whole reference, with examples.")
@click.option("--excel", is_flag=True, help="List Excel's own functions that recalc evaluates.")
def functions(markdown: bool, excel: bool) -> None:
    """List the sheet functions."""
    if excel:
        click.echo(covered_functions())
    else:
        click.echo(function_reference() if markdown else function_list())


@main.command()
@_folder_option
def install(folder: Path | None) -> None:
    """Install the Excel add-in, pointing at this Python."""
    path = installing.install(folder)
    advice = "Restart Excel, and confirm with xlrel doctor --excel."
    if folder:
        advice = "In Excel, add it under File > Options > Add-ins > Go > Browse."
    _tell([f"Wrote {path}", advice if installing.is_windows() else installing.WITHOUT_DESKTOP])


@main.command()
@_folder_option
def uninstall(folder: Path | None) -> None:
    """Remove the Excel add-in."""
    _tell([installing.uninstall(folder)])


@main.command()
@click.argument("out", type=_PATH)
@click.option(
    "--python", "python_zip", type=_PATH, required=True, help="python.org's embeddable zip, 64-bit."
)
@click.option(
    "--pin", "pins", multiple=True, metavar="PACKAGE==VERSION", help="Take this very version."
)
@_force_option
def bundle(python_zip: Path, out: Path, pins: Sequence[str], force: bool) -> None:
    """Make one zip that installs xlrel on Windows, with a Python of its own.

    pip fetches the packages now; the zip needs no Python, admin rights or internet.
    """
    check_suffix(out, ".zip")
    if out.resolve() == python_zip.resolve():
        raise Refusal(f"the bundle would replace {python_zip}: choose another name")
    if not force:
        check_replaceable(out, is_earlier_bundle, "earlier bundle")
    replace_file(out, build_bundle(python_zip, pins))
    _tell([f"Wrote {out}. Unzip it anywhere, and double-click Install.cmd."])


@main.command()
@click.argument("book", type=_PATH, required=False)
@_folder_option
@click.option("--excel", is_flag=True, help="Also run every function in Excel, and compare.")
def doctor(book: Path | None, folder: Path | None, excel: bool) -> int:
    """Check the set-up, and that of a workbook; give a remedy for each problem."""
    findings = [*diagnose(book, folder), *(check_in_excel(folder) if excel else ())]
    click.echo("\n".join(map(str, findings)))
    return HAS_ERRORS if any(finding.remedy for finding in findings) else FINE


def _read_data(
    paths: Sequence[Path], sheet: str | None, columns: Sequence[str]
) -> Grid | Import | None:
    if sheet and not paths:
        raise Refusal("--sheet goes with --data")
    if not paths:
        return None
    rows, passed_over = read_data(paths, sheet, checked_choices(columns))
    _tell(passed_over)
    return rows


def _expanded(paths: Sequence[Path]) -> list[Path]:
    """Take a folder for the workbooks in it, and each file once."""
    found: dict[Path, Path] = {}
    for path in paths:
        inside = (
            own
            for own in sorted(path.glob("*.[xX][lL][sS][xXmM]"))
            if not own.name.startswith("~$")
        )
        for own in inside if path.is_dir() else [path]:
            found.setdefault(own.resolve(), own)
    if not found:
        raise Refusal(f"there is no workbook in {paths[0]}")
    return list(found.values())


def _registered(book: Book) -> bytes:
    content, hints = with_functions(book)
    _tell(hints)
    return content


def _print_key_results(book: Book, labels: dict[str, str]) -> None:
    width = max(map(len, labels.values()))
    values = named_values(book)
    for name, label in labels.items():
        value = values["headline" if name == "answer" else name]
        if text := f"{value:.10g}" if isinstance(value, float) else printed(value):
            click.echo(text if name == "answer" else f"{label:<{width}}  {text}")
