"""Writing files so that a crash never leaves half of one."""

import os
import shutil
import stat
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from deap_hybrid.core.errors import InputError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a scratch file to write, which takes the place of `path` once it is whole."""
    target = Path(os.path.realpath(path))
    scratch = _scratch_beside(target)
    try:
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(target)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
    finally:
        scratch.unlink(missing_ok=True)


def check_writable(path: Path) -> None:
    """Find out before a search, not after it, that its file cannot be written."""
    scratch = _scratch_beside(Path(os.path.realpath(path)))
    try:
        with suppress(FileNotFoundError):
            if not stat.S_ISREG(path.stat().st_mode):
                raise InputError(f"Cannot write {path}: it is not a regular file.")
            path.open("rb+").close()
        scratch.touch()
        scratch.unlink()
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None


def _scratch_beside(path: Path) -> Path:
    return path.parent / f".{uuid.uuid4().hex[:12]}{path.suffix}"
