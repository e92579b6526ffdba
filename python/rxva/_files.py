"""Writes files so that a failure leaves the old one whole."""

from __future__ import annotations

import contextlib
import errno
import os
import pathlib
import secrets
import shutil

from ._inputs import Path


def write_text(path: Path, text: str) -> None:
    """Write the command's bytes on every system."""
    given, content = pathlib.Path(path), text.encode()
    if not _replace(given, content):
        given.write_bytes(content)


def _replace(path: pathlib.Path, content: bytes) -> bool:
    """Put a finished draft in the file's place. It is false for a pipe, or in a folder that takes no new file."""
    exists = path.exists()
    if exists and (not path.is_file() or path.absolute().is_relative_to("/dev")):
        return False
    if exists and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), str(path))
    target = pathlib.Path(os.path.realpath(path))
    draft = target.with_name(f".rxva-{secrets.token_hex(8)}.part")
    try:
        file = draft.open("xb")
    except (PermissionError, FileNotFoundError, NotADirectoryError):
        return False
    try:
        with file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if exists:
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        with contextlib.suppress(FileNotFoundError):
            draft.unlink()
    return True
