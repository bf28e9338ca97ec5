"""Writing files whole or not at all."""

import errno
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryFile
from typing import BinaryIO
from uuid import uuid4

from derive.errors import InputError


@contextmanager
def whole_file(path: Path) -> Iterator[BinaryIO]:
    """A stream whose bytes replace `path` only once the block has ended without an error.

    A symbolic link is followed, and a file keeps its permissions. A device or a pipe, which cannot
    be replaced, gets the bytes at the end.
    """
    try:
        if path.exists() and not path.is_file():
            with path.open("wb") as device:
                yield (buffer := BytesIO())
                device.write(buffer.getvalue())
        else:
            with _replacement(Path(os.path.realpath(path))) as stream:
                yield stream
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from error


@contextmanager
def _replacement(path: Path) -> Iterator[BinaryIO]:
    if path.is_symlink():
        raise OSError(errno.ELOOP, os.strerror(errno.ELOOP))
    if path.exists() and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
    draft = path.parent / f".{uuid4().hex}.part"
    try:
        with draft.open("xb") as stream:
            if path.exists():  # First, so that a private file is never open to others.
                _copy_permissions(path, draft)
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()


def _copy_permissions(source: Path, target: Path) -> None:
    status = source.stat()
    with suppress(OSError, AttributeError):  # Few may change an owner, and Windows has none.
        os.chown(target, status.st_uid, status.st_gid)
    with suppress(OSError):  # Some file systems have no permissions.
        target.chmod(stat.S_IMODE(status.st_mode))


def write_bytes(path: Path, content: bytes) -> None:
    with whole_file(path) as stream:
        stream.write(content)


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode())


def prepare_folder(folder: Path) -> None:
    """Make `folder` and try it, so that a long job does not fail only at its end."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
    except OSError as error:
        cause = "a file has that name" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"Cannot write to the folder {folder}: {cause}.") from error
