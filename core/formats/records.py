"""Accelerograms of any format. PEER AT2 files and plain columns, with or without time, are read here."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..shaking.measures import find_factor, unit_factor
from ..shaking.records import Record
from .agency_records import agency_reader, sample_of
from .files import MAX_DOCUMENT_BYTES, read_bytes
from .numbers import parse_number

_AGENCY_SUFFIXES = (
    ".at2",
    ".v2",
    ".asc",
    *(f".{axis}{depth}" for axis in ("ns", "ew", "ud") for depth in ("", "1", "2")),
)
RECORD_SUFFIXES = (*_AGENCY_SUFFIXES, ".csv", ".tsv", ".txt", ".dat", ".acc")
TIME_STEP_LIMITS = (0.0001, 0.1)
_FEWEST_SAMPLES, _MOST_SAMPLES = 10, 2_000_000
_HEADER_LINES = 4
_SIZES = (
    re.compile(r"NPTS\s*=\s*(\d{1,9})\s*,?\s*DT\s*=\s*([-+.\dE]+)", re.IGNORECASE),
    re.compile(r"\b(\d{1,9})[\s,]+([-+.\dE]+)[\s,]+NPTS\s*,\s*DT", re.IGNORECASE),
)
# Fixed-width columns leave no space before a minus sign.
_TOUCHING = re.compile(r"(?<=\d)-")
_UNSIGNED = re.compile(r"[0-9.]+(?:[EeDd][-+]?[0-9]+)?")
_VERTICAL = re.compile(r",\s*(UP|DWN|DOWN|VERT\w*|VRT|V|UD|\w\wZ)\s*(\(.*\))?\s*$", re.IGNORECASE)
_VERTICAL_NAME = re.compile(r"[-_. ](UP|DWN|UD|V|Z|VERT|[A-Z]{2}Z)$", re.IGNORECASE)


def record_paths(sources: Sequence[Path]) -> list[Path]:
    """Return the files given, and those in the folders given that end like records, in order of name."""
    paths = []
    for source in sources:
        if not source.is_dir():
            paths.append(source)
            continue
        found = sorted(path for path in source.iterdir() if path.suffix.lower() in RECORD_SUFFIXES)
        if not found:
            raise InputError(
                f"{source} holds no record. Their names must end in {', '.join(RECORD_SUFFIXES)}."
            )
        paths += found
    return paths


def is_record_path(path: Path) -> bool:
    """Tell a folder, or a file that can only be a record."""
    return path.is_dir() or path.suffix.lower() in _AGENCY_SUFFIXES


def read_records(path: Path | str, unit: str = "", time_step: float | None = None) -> list[Record]:
    """Read a file's components. `unit` and `time_step`, in s, serve plain columns that state none."""
    path = Path(path)
    content = read_bytes(path, MAX_DOCUMENT_BYTES)
    is_wide = content.startswith((b"\xff\xfe", b"\xfe\xff"))
    lines = re.split(
        r"\r*\n|\r", content.decode("utf-16" if is_wide else "utf-8-sig", "replace").rstrip("\x1a")
    )
    if reader := agency_reader(lines):
        records = reader(path.name, lines)
    else:
        is_peer = path.suffix.lower() == ".at2" or "NPTS" in "".join(lines[:_HEADER_LINES]).upper()
        record = _peer(path.name, lines) if is_peer else _columns(path.name, lines, unit, time_step)
        records = [replace(record, is_vertical=record.is_vertical or bool(_VERTICAL_NAME.search(path.stem)))]
    _check_ending(path.name, lines)
    for record in records:
        _check(record)
    return records


def _check_ending(name: str, lines: list[str]) -> None:
    """Cut short, a last sample of 1.25E-04 reads as 1.25, and the count of samples is still right."""
    if not re.fullmatch(r"[-+0-9.,;EeDd\s]*[0-9.]", lines[-1]):
        return
    widths = [list(map(len, _UNSIGNED.findall(line))) for line in lines[-6:]]
    # A line is either a run of samples, or a time and one sample.
    *above, last = widths[-1] if len(widths[-1]) > 2 else [line[-1] for line in widths if line]
    if len(set(above)) == 1 and last < above[0]:
        raise InputError(
            f"{name} seems to end within its last value. Obtain it again; or, if it is whole, end it with "
            "a line break."
        )


def _check(record: Record) -> None:
    low, high = TIME_STEP_LIMITS
    if not low <= record.time_step <= high:
        raise InputError(
            f"{record.label} has a time step of {record.time_step:g}. Give {low:g} to {high:g} s."
        )
    if not _FEWEST_SAMPLES <= len(record.accelerations) <= _MOST_SAMPLES:
        raise InputError(
            f"{record.label} has {len(record.accelerations):,} samples. Give {_FEWEST_SAMPLES} to "
            f"{_MOST_SAMPLES:,}."
        )
    if np.ptp(record.accelerations) == 0:
        raise InputError(
            f"{record.label} is {'constant' if record.pga else 'zero'} throughout. Leave it out."
        )


def _peer(name: str, lines: list[str]) -> Record:
    header = "\n".join(lines[:_HEADER_LINES])
    size = next(filter(None, (pattern.search(header) for pattern in _SIZES)), None)
    if size is None:
        raise InputError(f"{name} gives no NPTS and DT in its first four lines. Download it again.")
    if re.search(r"(VELOCITY|DISPLACEMENT) TIME", header, re.IGNORECASE):
        raise InputError(f"{name} holds velocity or displacement. Give the acceleration file, .AT2.")
    stated = re.search(r"UNITS OF ([\w/^]+)", header, re.IGNORECASE)
    factor = unit_factor("PGA", stated[1] if stated else "g", name)
    first = header[: size.end()].count("\n") + 1
    values = [
        sample_of(cell, name, number)
        for number, line in enumerate(lines[first:], first + 1)
        for cell in _TOUCHING.sub(" -", line).split()
    ]
    count = int(size[1])
    # Some files fill their last line with zeros.
    if len(values) < count or any(values[count:]):
        raise InputError(
            f"{name} has {len(values):,} values, and its header says {count:,}. Download it again."
        )
    is_vertical = first > 1 and bool(_VERTICAL.search(lines[1]))
    return Record(name, parse_number(size[2]), factor * np.array(values[:count]), is_vertical)


def _columns(name: str, lines: list[str], unit: str, time_step: float | None) -> Record:
    titles: list[str] = []
    rows: dict[int, list[float]] = {}
    # Among numbers with a decimal point, a comma separates. Otherwise it is the decimal mark.
    has_points = any("." in line for line in lines[len(lines) // 2 :])
    for number, line in enumerate(lines, 1):
        cells = re.findall(r'[^\s;,"]+' if has_points else r'[^\s;"]+', line)
        if not cells:
            continue
        if line.lstrip().startswith("#") or (
            not rows and math.isnan(parse_number(cells[0].replace(",", ".")))
        ):
            titles.append(line)
            continue
        rows[number] = [sample_of(cell, name, number) for cell in cells]
        width = len(next(iter(rows.values())))
        if len(cells) != width or width > 2:
            raise InputError(
                f"{name}, row {number}: {len(cells)} columns. Give time and acceleration in every row, or "
                "acceleration alone; one component to a file."
            )
    if len(rows) < 2:
        raise InputError(
            f"{name} holds no columns of numbers. Give a PEER, K-NET, ESM or CESMD V2 file, or time and "
            "acceleration."
        )
    values = np.array(list(rows.values()))
    if values.shape[1] == 2:
        time_step = _even_step(name, values[:, 0], list(rows))
    elif time_step is None:
        raise InputError(f"{name} has no column of time. Give its time step in seconds (--time-step).")
    return Record(name, time_step, values[:, -1] * _factor(name, titles, unit))


def _even_step(name: str, times: Floats, row_numbers: list[int]) -> float:
    steps = np.diff(times)
    usual = np.median(steps)
    # Times are often rounded.
    uneven = np.flatnonzero(~(np.abs(steps - usual) < 0.3 * usual))
    if len(uneven):
        raise InputError(
            f"{name}, row {row_numbers[uneven[0] + 1]}: the time step changes. Resample the record evenly."
        )
    return float(steps.mean())


def _factor(name: str, titles: list[str], unit: str) -> float:
    """A title such as `acc (cm/s2)` or `accel_g` states the unit."""
    # A header's peak value can be in another unit than the samples.
    text = re.sub(r"(pga|peak|max)[^(\[\n]*[(\[][^)\]]+[)\]]", "", "\n".join(titles), flags=re.IGNORECASE)
    words = re.findall(r"[(\[]([^)\]]+)[)\]]|acc[a-z]*_([\w/]+)", text, re.IGNORECASE)
    stated = [each for pair in words for each in pair if find_factor("PGA", each)]
    if len({find_factor("PGA", each) for each in stated}) > 1:
        raise InputError(
            f"The header of {name} names several units: {', '.join(stated)}. Leave only that of the samples."
        )
    if not stated and not unit:
        raise InputError(f"{name} does not state its unit. Give the unit (--unit): g, m/s2, cm/s2 or in/s2.")
    factor = unit_factor("PGA", stated[0] if stated else unit, "The unit (--unit)")
    if unit and factor != unit_factor("PGA", unit, "The unit (--unit)"):
        raise InputError(f"{name} is stated to be in {stated[0]}, not {unit}. Leave the unit (--unit) out.")
    return factor
