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
# Read whole, JSON and accelerograms take some ten times their size in memory.
MAX_DOCUMENT_BYTES = 500_000_000
# Real grids and workbooks pack to no less than about a fiftieth. Small files may pack as they like.
MOST_EXPANSION, _ALWAYS_UNPACKED_BYTES = 200, 50_000_000
ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, UnicodeError)


def read_bytes(path: Path, most_bytes: int = MAX_FILE_BYTES) -> bytes:
    """Return the content of a file, or of the one file in a `.zip`."""
    try:
        if path.suffix.lower() == ".zip":
            content = _only_member(path, most_bytes)
        else:
            _check_size(path, path.stat().st_size, most_bytes)
            content = path.read_bytes()
    except MemoryError:
        raise InputError(
            f"{path.name} does not fit in memory. Cut it down, or close other programs."
        ) from None
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the path.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Choose a readable file.") from None
    if not content or content.isspace():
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


def check_archive(path: Path, archive: zipfile.ZipFile, most_bytes: int = MAX_FILE_BYTES) -> None:
    """Refuse an archive that would unpack to too much, from its directory alone."""
    size = sum(member.file_size for member in archive.infolist())
    _check_size(path, size, most_bytes)
    if size > max(_ALWAYS_UNPACKED_BYTES, MOST_EXPANSION * path.stat().st_size):
        raise InputError(
            f"{path.name} would unpack to {size / 1e6:,.0f} MB, above the limit of {MOST_EXPANSION} times "
            "its size. Unpack it yourself, or save it as CSV."
        )
    # Python bounds what it unpacks in one step for these two methods only.
    if any(
        each.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for each in archive.infolist()
    ):
        raise InputError(
            f"{path.name} is packed by an unusual method. Unpack it, or zip it in the usual way."
        )


def _only_member(path: Path, most_bytes: int) -> bytes:
    try:
        with zipfile.ZipFile(path) as archive:
            members = [member for member in archive.infolist() if not member.is_dir()]
            if len(members) != 1:
                raise InputError(f"{path.name} holds {len(members)} files. Unpack it and choose one.")
            check_archive(path, archive, most_bytes)
            with archive.open(members[0]) as member:
                # Without a count, a size that is stated too low would not bound what is unpacked.
                return member.read(members[0].file_size + 1)
    except ZIP_ERRORS as error:
        raise InputError(f"{path.name} cannot be unpacked ({error}). Download it again.") from None


def _check_size(path: Path, size: int, most_bytes: int) -> None:
    if size > most_bytes:
        raise InputError(
            f"{path.name} holds {size / 1e9:.1f} GB, above the limit of {most_bytes / 1e9:g} GB. "
            "Cut it down to the area of interest, or convert it to a GeoPackage."
        )
