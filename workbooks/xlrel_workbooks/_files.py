"""Reading and replacing files so that a failure never leaves half of one."""

import os
import secrets
import shutil
import stat
import sys
from contextlib import suppress
from pathlib import Path
from typing import IO

from xlrel_workbooks._errors import Refusal

LARGEST_FILE = 100 * 2**20
_SCRATCH = ".xlrel-{}.tmp"


def read_file(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise Refusal(f"{path} cannot be read: {error.strerror}") from None
    if len(content) > LARGEST_FILE:
        raise Refusal(f"{path} is larger than the limit of {LARGEST_FILE // 2**20} MB")
    return content


def replace_file(path: Path, content: bytes) -> None:
    """Write a file so that at every moment it is either the old one or the new one."""
    target = path.resolve()
    try:
        if target.exists():
            _check_replaceable(path, target)
        _clear_leftovers(target.parent)
        try:
            _write_and_rename(target, content)
        except FileNotFoundError:
            # Another run took the scratch file for a leftover, in an instant when it was not held.
            _write_and_rename(target, content)
    except OSError as error:
        raise Refusal(f"{path} cannot be written: {error.strerror}") from None


def _write_and_rename(target: Path, content: bytes) -> None:
    scratch = target.with_name(_SCRATCH.format(secrets.token_hex(6)))
    try:
        with scratch.open("xb") as file:
            with suppress(OSError):
                _hold(file)
            if target.exists():
                shutil.copymode(target, scratch)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)


def _clear_leftovers(folder: Path) -> None:
    """Remove the scratch files of runs that were killed. A living run holds its own."""
    for scratch in folder.glob(_SCRATCH.format("[0-9a-f]" * 12)):
        with suppress(OSError):
            with scratch.open("rb") as file:
                _hold(file)
            scratch.unlink()


def _hold(file: IO[bytes]) -> None:
    """Windows itself keeps an open file from being removed."""
    if sys.platform != "win32":
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _check_replaceable(path: Path, target: Path) -> None:
    if not target.is_file():
        raise Refusal(f"{path} is not an ordinary file")
    # A rename would succeed on a read-only file, so its permission has to be asked for.
    if not (target.stat().st_mode & stat.S_IWUSR and os.access(target, os.W_OK)):
        raise Refusal(f"{path} is read-only: make it writable, or name another file with -o")
    for lock in (f"~${target.name}", f".~lock.{target.name}#"):
        if target.with_name(lock).exists():
            raise Refusal(
                f"{path} is open in a spreadsheet program: close it first "
                f"(if it is not open, delete {lock} beside it)"
            )
