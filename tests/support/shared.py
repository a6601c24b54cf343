"""Third-party data and workbooks, which live beside the project and never in it."""

import csv
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
EXCEL_FILES = [
    "calamine_any_sheets.xlsx",
    "calamine_pivots.xlsx",
    "xlsxwriter_chart_scatter01.xlsx",
    "xlsxwriter_cond_format10.xlsx",
    "xlsxwriter_data_validation03.xlsx",
    "xlsxwriter_table05.xlsx",
    "xlwings_cell_errors.xlsx",
]


def shared(name):
    if not (SHARED / name).exists():
        pytest.skip(f"../shared/{name} is absent: third-party material is not part of the project")
    return SHARED / name


def shared_rows(name):
    with shared(f"data/{name}.csv").open(newline="") as file:
        return list(csv.reader(file))
