"""A Windows machine whose only Python is that of the bundle. `.ci/wine` prepares it."""

import os
import pickle
import subprocess
import zipfile
from pathlib import Path

import pytest

from tests.support.books import xlrel
from tests.support.calls import project

FOLDER = r"C:\R&D tools\my (new) bundle"


class Machine:
    def __init__(self):
        self.drive = Path(os.environ["WINEPREFIX"], "drive_c")
        self.work = self.drive / "work"
        self.work.mkdir()

    def run(self, *command, status=0):
        # Windows' Python needs pipes, and a server may hold them open after its client has gone.
        shell = ["bash", "-c", 'echo | wine "$@" > >(cat >"$0") 2>&1; s=$?; sleep 0.2; exit $s']
        log = self.drive / "output.txt"
        done = subprocess.run([*shell, log, *map(str, command)], cwd=self.work, timeout=600)
        output = log.read_text(errors="replace")
        assert done.returncode == status, output[-2000:]
        return output

    def double_click(self, name):
        (self.work / "click.cmd").write_text(f'@"{FOLDER}\\xlrel\\{name}"\r\n')
        return self.run("cmd", "/c", "click.cmd")

    def xlrel(self, *arguments, status=0):
        python = rf"{FOLDER}\xlrel\python\python.exe"
        return self.run(python, "-m", "xlrel_workbooks", *arguments, status=status)

    def vba(self, function, *arguments):
        """Call a function of `vba_host` with the real DLL behind it."""
        exchange = self.drive / "exchange"
        exchange.write_bytes(pickle.dumps((function, arguments)))
        script = Path(__file__).with_name("real_dll.py")
        self.run(rf"{FOLDER}\xlrel\python\python.exe", script, r"C:\exchange")
        result, self.servers = pickle.loads(exchange.read_bytes())
        return result

    def addins(self):
        return list(self.drive.glob("users/*/AppData/Roaming/Microsoft/Excel/XLSTART/xlrel.xlam"))


@pytest.fixture(scope="session")
def windows(tmp_path_factory):
    machine, bundle = Machine(), tmp_path_factory.mktemp("bundle") / "xlrel.zip"
    assert not list(machine.drive.rglob("python*.exe"))
    # NumPy 2 needs crealf, which Wine 8 lacks.
    pins = ["--pin", "numpy==1.26.4", "--pin", "scipy==1.12.0"]
    xlrel("bundle", bundle, "--python", os.environ["EMBEDDABLE_PYTHON"], *pins)
    with zipfile.ZipFile(bundle) as archive:
        archive.extractall(machine.drive.joinpath(*FOLDER.split("\\")[1:]))
    report = machine.double_click("Install.cmd")
    assert "points at this Python" in report
    assert "PROBLEM" not in report
    return machine


@pytest.fixture(scope="session")
def addin(windows):
    return project(*windows.addins())


@pytest.fixture(scope="session")
def workbook(windows):
    windows.xlrel("new", "redundancy", "plain.xlsx")
    windows.xlrel("register", "plain.xlsx")
    return project(windows.work / "plain.xlsm")
