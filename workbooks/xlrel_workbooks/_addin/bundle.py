"""One zip with Python, xlrel and all that it needs, for a Windows machine that has none of them."""

import io
import re
import shutil
import struct
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Sequence
from importlib import metadata, resources
from pathlib import Path

from xlrel_workbooks._errors import Refusal
from xlrel_workbooks._files import read_file

_OURS = ("xlrel", "xlrel_udfs", "xlrel_workbooks")
# pip judges markers by the system that it runs on, so Windows' own needs are named.
_ON_WINDOWS = ("pywin32", "colorama")
_AMD64 = 0x8664
_OLDEST_MINOR = 11
_XLREL = '"%~dp0python\\python.exe" -m xlrel_workbooks'
_IS_UNZIPPED = """@echo off
if exist "%~dp0python\\python.exe" goto unzipped
echo Extract the whole zip first, and run this file from the new folder.
pause
exit /b 2
:unzipped
"""
_FILES = {
    "Install.cmd": f"{_IS_UNZIPPED}{_XLREL} install && {_XLREL} doctor\npause\n",
    "Uninstall.cmd": f"{_IS_UNZIPPED}{_XLREL} uninstall\npause\n",
    "xlrel.cmd": f"@{_XLREL} %*\n",
    "README.txt": """\
xlrel: laser reliability functions for Excel

1. Put this folder where it can stay, and close Excel.
2. Double-click Install.cmd. Do so again whenever you move the folder.
3. Start Excel, and go to the tab xlrel.

xlrel.cmd is the command line: try "xlrel --help" in this folder.
To remove xlrel, close Excel, double-click Uninstall.cmd, and delete this folder.
""",
}


def build_bundle(python_zip: Path, pins: Sequence[str]) -> bytes:
    if odd := [pin for pin in pins if not re.fullmatch(r"\w[\w.-]*==[\w.!+*]+", pin)]:
        raise Refusal(f"--pin takes PACKAGE==VERSION, not {odd[0]}")
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(scratch, "xlrel")
        python, packages = root / "python", root / "python/Lib/site-packages"
        minor = _unpack(python_zip, Path(scratch, "unpacked"), python)
        (python / f"python3{minor}._pth").write_text(
            f"python3{minor}.zip\n.\nLib/site-packages\nimport site\n"
        )
        _fetch(packages, minor, pins)
        for name in _OURS:
            ignored = shutil.ignore_patterns("__pycache__")
            shutil.copytree(str(resources.files(name)), packages / name, ignore=ignored)
        # The scripts would name this machine's Python, and xlwings' own VBA looks for the DLL here.
        shutil.rmtree(packages / "bin", ignore_errors=True)
        for dll in packages.glob("xlwings*.dll"):
            dll.rename(python / dll.name)
        for name, text in _FILES.items():
            (root / name).write_text(text, newline="\r\n")
        return Path(shutil.make_archive(str(root), "zip", scratch, root.name)).read_bytes()


def _unpack(python_zip: Path, scratch: Path, target: Path) -> int:
    """Unpack Python, and return its minor version."""
    wrong = Refusal(f'{python_zip} is not python.org\'s "Windows embeddable package (64-bit)"')
    try:
        with zipfile.ZipFile(io.BytesIO(read_file(python_zip))) as archive:
            archive.extractall(scratch)
        (paths,) = scratch.rglob("python3*._pth")
        minor = int(paths.stem.removeprefix("python3"))
        program = paths.with_name("python.exe").read_bytes()
        (header,) = struct.unpack_from("<I", program, 0x3C)
        (machine,) = struct.unpack_from("<H", program, header + 4)
    except (zipfile.BadZipFile, ValueError, OSError, struct.error):
        raise wrong from None
    if machine != _AMD64:
        raise wrong
    if minor < _OLDEST_MINOR:
        raise Refusal(f"{python_zip} is Python 3.{minor}; xlrel needs 3.{_OLDEST_MINOR} or later")
    shutil.copytree(paths.parent, target)
    return minor


def _fetch(target: Path, minor: int, pins: Sequence[str]) -> None:
    try:
        needs = [need for need in metadata.requires("xlrel") or () if "extra ==" not in need]
    except metadata.PackageNotFoundError:
        raise Refusal("a bundle is made by an xlrel that pip has installed") from None
    command = [sys.executable, "-m", "pip", "install", "--quiet", "--no-compile"]
    command += ["--target", str(target), "--platform", "win_amd64", "--only-binary", ":all:"]
    command += ["--python-version", f"3.{minor}", *needs, *_ON_WINDOWS, *pins]
    done = subprocess.run(command, input="", capture_output=True, text=True, errors="replace")
    if done.returncode:
        cause = " ".join(done.stderr.strip().splitlines()[-2:])
        raise Refusal(f"pip cannot fetch the packages for Python 3.{minor} on Windows: {cause}")
