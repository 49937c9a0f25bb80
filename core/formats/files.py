"""Reading and writing whole files, with errors in the user's terms."""

from __future__ import annotations

import contextlib
import os
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path

from ..errors import InputError

MAX_FILE_BYTES = 2_000_000_000


def read_bytes(path: Path) -> bytes:
    """Return the content of a file, or of the one file in a `.zip`."""
    try:
        if path.suffix.lower() == ".zip":
            return _only_member(path)
        _check_size(path, path.stat().st_size)
        content = path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the path.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Choose a readable file.") from None
    if not content.strip():
        raise InputError(f"{path.name} is empty. Export or download it again.")
    return content


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a private path, whose file takes the place of `path` only if the block succeeds."""
    try:
        with tempfile.TemporaryDirectory(prefix=".shakewise-", dir=path.parent) as folder:
            staged = Path(folder) / path.name
            yield staged
            with staged.open("rb+") as content:
                os.fsync(content.fileno())
            staged.replace(path)
    except OSError as error:
        raise InputError(
            f"{path} could not be written ({error.strerror or error}). Check permissions and free space, and "
            "that no program has the file open."
        ) from None


def _only_member(path: Path) -> bytes:
    try:
        with zipfile.ZipFile(path) as archive:
            members = [member for member in archive.infolist() if not member.is_dir()]
            if len(members) != 1:
                raise InputError(f"{path.name} holds {len(members)} files. Unpack it and choose one.")
            _check_size(path, members[0].file_size)
            return archive.read(members[0])
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(f"{path.name} cannot be unpacked ({error}). Download it again.") from None


def _check_size(path: Path, size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(
            f"{path.name} holds {size / 1e9:.1f} GB, above the limit of {MAX_FILE_BYTES / 1e9:.0f} GB. "
            "Cut it down to the area of interest, or convert it to a GeoPackage."
        )
