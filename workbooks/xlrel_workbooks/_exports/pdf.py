"""A workbook as a PDF, through LibreOffice."""

import os
import re
import shutil
import subprocess
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from xlrel_workbooks._errors import Refusal

_LONGEST_CONVERSION = 300
_LONGEST_STREAM = 2**22


def as_pdf(workbook: bytes, name: str) -> bytes:
    """A page that prints the name of its file shows `name`."""
    program = _libreoffice()
    with tempfile.TemporaryDirectory() as scratch:
        source, result = Path(scratch, f"{name}.xlsx"), Path(scratch, f"{name}.pdf")
        source.write_bytes(workbook)
        # With a profile of its own, it works while the user has LibreOffice open.
        profile = f"-env:UserInstallation={Path(scratch, 'profile').as_uri()}"
        command = [
            program,
            profile,
            "--headless",
            "--convert-to",
            "pdf",
            "--outdir",
            scratch,
            str(source),
        ]
        try:
            done = subprocess.run(
                command, capture_output=True, timeout=_LONGEST_CONVERSION, check=False
            )
        except subprocess.TimeoutExpired:
            raise Refusal(
                f"LibreOffice did not finish in {_LONGEST_CONVERSION} s; export an .xlsx instead"
            ) from None
        if not result.exists():
            said = done.stderr.decode(errors="replace").strip()
            raise Refusal(f"LibreOffice made no PDF (is its Calc installed?): {said}")
        return result.read_bytes()


def printed_text(pdf: bytes) -> Iterator[str]:
    """Yield the texts of a PDF from LibreOffice as each of its fonts would spell them."""
    streams = []
    for start in re.finditer(rb"(?<!end)stream\r?\n", pdf):
        with suppress(zlib.error):
            rest = memoryview(pdf)[start.end() :]
            streams.append(zlib.decompressobj().decompress(rest, _LONGEST_STREAM))
    shown = b"".join(re.findall(rb"<([0-9A-F]+)>", b"".join(s for s in streams if b" Tf" in s)))
    codes = re.findall(rb"..", shown)
    for font in (stream for stream in streams if b"beginbfchar" in stream):
        letters = dict(re.findall(rb"<([0-9A-F]{2})> <([0-9A-F]{4})>", font))
        yield "".join(chr(int(letters.get(code, b"3F"), 16)) for code in codes)


def _libreoffice() -> str:
    usual = [
        Path(os.environ.get("PROGRAMFILES", "/"), "LibreOffice", "program"),
        "/Applications/LibreOffice.app/Contents/MacOS",
    ]
    folders = os.pathsep.join([os.environ.get("PATH", ""), *map(str, usual)])
    if program := shutil.which("soffice", path=folders) or shutil.which(
        "libreoffice", path=folders
    ):
        return program
    raise Refusal(
        "a PDF needs LibreOffice, which was not found. Get it from libreoffice.org (on Debian: "
        "apt install libreoffice-calc), or export an .xlsx and print that"
    )
