"""Reading and replacing files so that a failure never leaves half of one."""

import os
import secrets
import shutil
import stat
from pathlib import Path

from xlrel_workbooks._errors import Refusal

LARGEST_FILE = 100 * 2**20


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
    scratch = target.with_name(f".xlrel-{secrets.token_hex(6)}.tmp")
    try:
        if target.exists():
            _check_replaceable(path, target)
        try:
            with scratch.open("xb") as file:
                if target.exists():
                    shutil.copymode(target, scratch)
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise Refusal(f"{path} cannot be written: {error.strerror}") from None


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
