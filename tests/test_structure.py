import ast
import doctest
import importlib
import subprocess
import sys
import tomllib

import pytest
from packaging.requirements import Requirement

import xlrel
import xlrel_udfs
from tests.support.shared import ROOT


def imported_by(floor):
    imported = set()
    for path in (ROOT / floor).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported |= {f"{node.module}.{alias.name}" for alias in node.names}
    return imported


@pytest.mark.parametrize(
    ("floor", "allowed"),
    [
        ("xlrel", {"xlrel", "numpy", "scipy"}),
        ("udfs/xlrel_udfs", {"xlrel", "xlrel_udfs", "numpy", "scipy", "xlwings"}),
    ],
)
def test_imports_point_down(floor, allowed):
    assert {name.split(".")[0] for name in imported_by(floor)} - sys.stdlib_module_names <= allowed


@pytest.mark.parametrize(
    ("floor", "lower_floors", "door"),
    [
        ("udfs", ["xlrel"], "xlrel._for_cells"),
        ("workbooks", ["xlrel", "xlrel_udfs"], "xlrel_udfs._for_workbooks"),
    ],
)
def test_a_floor_has_one_door_and_uses_all_that_it_offers(floor, lower_floors, door):
    below = {name for name in imported_by(floor) if name.split(".")[0] in lower_floors}
    offered = {f"{door}.{name}" for name in vars(importlib.import_module(door)) if name[0] != "_"}
    assert {name for name in below if "._" in name} == offered


@pytest.mark.parametrize(
    ("folder", "unknown"),
    [
        ("_review", ("_fits", "_fitting", "_concave", "_inference", "_analyses")),
        ("_inference", ("_model", "_distributions", "_degradation", "_concave", "_fits")),
        ("_model", ("_concave", "_fits", "_evidence", "_review", "_degradation")),
    ],
)
def test_the_review_makes_no_fit_and_inference_knows_no_model(folder, unknown):
    packages = {name.split(".")[1] for name in imported_by(f"xlrel/{folder}") if "." in name}
    assert not packages & set(unknown)


def test_no_folder_of_the_library_is_a_long_flat_list():
    folders = [path.parent for path in (ROOT / "xlrel").rglob("*.py")]
    assert max(map(folders.count, folders)) < 20


def test_lite_needs_only_numpy_scipy_and_xlwings():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    requirements = list(map(Requirement, project["dependencies"]))
    in_pyodide = {
        r.name
        for r in requirements
        if not r.marker or r.marker.evaluate({"sys_platform": "emscripten"})
    }
    assert in_pyodide == {"numpy", "scipy", "xlwings"}
    assert list(project["entry-points"]["xlwings_lite"].values()) == ["xlrel_udfs"]
    absent = [*({r.name for r in requirements} - in_pyodide), "xlrel_workbooks"]
    script = (
        f"import sys; sys.path[:0] = {[str(ROOT), str(ROOT / 'udfs')]}; "
        f"sys.modules.update(dict.fromkeys({absent})); "
        "import xlrel_udfs; print(xlrel_udfs.MTTF(2, 1, 'A', 1, 0, 0))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "2.0"


@pytest.mark.parametrize("switch", ["enable", "disable"])
def test_importing_leaves_the_garbage_collector_as_it_was(switch):
    script = (
        f"import gc, sys; sys.path[:0] = {[str(ROOT), str(ROOT / 'udfs')]}; gc.{switch}(); "
        "import xlrel_udfs; print(gc.isenabled())"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert printed.strip() == str(switch == "enable")


@pytest.mark.parametrize("package", [xlrel, xlrel_udfs])
def test_examples_in_docstrings(package):
    failed, attempted = doctest.testmod(package)
    assert (failed, attempted > 0) == (0, True)


def test_examples_on_the_page_of_the_library():
    failed, attempted = doctest.testfile(str(ROOT / "docs/python.md"), module_relative=False)
    assert (failed, attempted > 0) == (0, True)
