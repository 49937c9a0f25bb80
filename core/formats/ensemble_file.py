"""Our ensemble file: NumPy arrays and one JSON header in an `.npz`, with no pickle."""

from __future__ import annotations

import json
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..feedback import Note
from ..simulation.ensemble import Ensemble
from .files import MAX_FILE_BYTES, replacing

ENSEMBLE_FORMAT = 1
_KIND = "shakewise ensemble"
_NUMBERS = ("lon", "lat", "im", "edp", "collapsed", "collapse_edp")
_TEXTS = ("ids", "classes")
_HEADER = ("measure", "drift_limits", "id_field", "nature", "provenance")
_DAMAGED = (
    OSError,
    ValueError,
    KeyError,
    TypeError,
    AttributeError,
    EOFError,
    RuntimeError,
    MemoryError,
    zipfile.BadZipFile,
    zlib.error,
)


def write_ensemble_file(ensemble: Ensemble, path: Path) -> None:
    arrays = {name: values for name in _NUMBERS if (values := getattr(ensemble, name)) is not None}
    arrays |= {name: values.astype(str) for name in _TEXTS if (values := getattr(ensemble, name)) is not None}
    header = {
        "kind": _KIND,
        "format": ENSEMBLE_FORMAT,
        "unit": ensemble.unit,
        **{name: getattr(ensemble, name) for name in _HEADER},
        "notes": [[note.text, note.is_warning] for note in ensemble.notes],
    }
    with replacing(path) as staged, staged.open("wb") as file:
        np.savez(file, header=json.dumps(header), scenarios=np.array(ensemble.scenarios, str), **arrays)


def read_ensemble_file(path: Path) -> Ensemble:
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
            if sum(member.file_size for member in stored.zip.infolist()) > MAX_FILE_BYTES:
                raise InputError(
                    f"{path.name} holds over {MAX_FILE_BYTES / 1e9:.0f} GB. Take fewer scenarios."
                )
            header = _header(stored, path)
            ensemble = Ensemble(
                path.name,
                scenarios=stored["scenarios"].tolist(),
                **{name: stored[name] for name in _NUMBERS if name in stored},
                **{name: stored[name].astype(object) for name in _TEXTS if name in stored},
                **{name: header[name] for name in _HEADER},
            )
            ensemble.notes.extend(Note(*note) for note in header["notes"])
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the path.") from None
    except _DAMAGED:
        raise InputError(
            f"{path.name} is cut off or damaged. Copy it again, or run simulate again."
        ) from None
    return ensemble


def _header(stored: Any, path: Path) -> dict[str, Any]:
    header = json.loads(str(stored["header"])) if "header" in stored else {}
    if header.get("kind") != _KIND:
        raise InputError(f"{path.name} is not a ShakeWise ensemble. Give the file that simulate wrote.")
    if header["format"] > ENSEMBLE_FORMAT:
        raise InputError(
            f"{path.name} is in ensemble format {header['format']}, and this ShakeWise reads up to "
            f"{ENSEMBLE_FORMAT}. Update the plugin."
        )
    return header
