"""What `xlrel bundle` refuses. The tests under Wine install and use a bundle."""

import struct
import zipfile

import pytest

from tests.support.books import xlrel

# The machine numbers of Microsoft's "PE Format".
X86, X64 = 0x14C, 0x8664


def embeddable(path, version, machine):
    program = bytes(0x3C) + struct.pack("<I4sH", 0x40, b"PE", machine)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("python.exe", program)
        if version:
            archive.writestr(f"python{version}._pth", "")
    return path


@pytest.mark.parametrize(
    ("version", "machine", "options", "cause"),
    [
        ("", X64, [], "embeddable package"),
        ("312", X86, [], "64-bit"),
        ("39", X64, [], "needs 3.11"),
        ("312", X64, ["--pin", "--user"], "PACKAGE==VERSION"),
    ],
)
def test_refusals_name_the_cause(tmp_path, version, machine, options, cause):
    python, out = embeddable(tmp_path / "python.zip", version, machine), tmp_path / "out.zip"
    assert cause in xlrel("bundle", out, "--python", python, *options, status=2).stderr
    assert not out.exists()


def test_python_is_not_replaced_by_the_bundle(tmp_path):
    python = embeddable(tmp_path / "python.zip", "312", X64)
    assert "would replace" in xlrel("bundle", python, "--python", python, status=2).stderr
