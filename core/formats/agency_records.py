"""The accelerograms of strong-motion networks: K-NET and KiK-net, ESM, and CESMD's V2."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from typing import Callable

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..shaking.measures import unit_factor
from ..shaking.records import Record
from .numbers import parse_number

_KNET_HEADER_LINES, _KNET_KEY_WIDTH = 17, 18
_V2_WIDTH = 10
_V2_DATA = re.compile(
    r"\s*(\d{1,9}) points of accel data equally spaced at\s+([.\d]+) sec(.*)", re.IGNORECASE
)
_V2_CHANNEL = re.compile(r"chan\s+(\d+):\s*(\S+(?: deg)?)", re.IGNORECASE)
_V2_STATION = re.compile(r"station no\.\s*(\w+)\s+([.\d]+)([NS]),\s*([.\d]+)([EW])", re.IGNORECASE)


def agency_reader(lines: Sequence[str]) -> Callable[[str, list[str]], list[Record]] | None:
    """Return the reader of a file with these lines, if it is one of these formats."""
    start = "\n".join(lines[:40]).lstrip()
    if start.startswith("Origin Time"):
        return _knet
    if start.startswith("EVENT_NAME:"):
        return _esm
    return _v2 if re.match(r"(un)?corrected accelerogram", start, re.IGNORECASE) else None


def sample_of(cell: str, name: str, row: int) -> float:
    try:
        value = float(cell.replace(",", ".").replace("D", "E"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{name}, row {row}: '{cell[:20]}' is not a number. Correct it, or export it again.")
    return value


def _knet(name: str, lines: list[str]) -> list[Record]:
    header = {
        line[:_KNET_KEY_WIDTH].strip(): line[_KNET_KEY_WIDTH:].strip() for line in lines[:_KNET_HEADER_LINES]
    }
    scale = re.fullmatch(r"([.\d]+)\(gal\)/([1-9][.\d]*)", header.get("Scale Factor", ""))
    hz = parse_number(header.get("Sampling Freq(Hz)", "").removesuffix("Hz"))
    count = hz * parse_number(header.get("Duration Time(s)", ""))
    factor = parse_number(scale[1]) / parse_number(scale[2]) if scale else math.nan
    if not (hz > 0 and 0 < count < math.inf and factor > 0):
        raise InputError(f"{name} has a damaged K-NET header. Download it again.")
    counts = _whole(name, _free_values(name, lines, _KNET_HEADER_LINES), round(count))
    # KiK-net numbers its channels: 1 to 3 in the borehole, and 4 to 6 at the surface.
    direction = header.get("Dir.", "")
    return [
        Record(
            name,
            1 / hz,
            # The counts keep the instrument's offset.
            (counts - counts.mean()) * factor * unit_factor("PGA", "gal"),
            is_vertical=direction in ("U-D", "3", "6"),
            station=header.get("Station Code", ""),
            place=(
                parse_number(header.get("Station Long.", "")),
                parse_number(header.get("Station Lat.", "")),
            ),
            is_buried=direction in ("1", "2", "3"),
        )
    ]


def _esm(name: str, lines: list[str]) -> list[Record]:
    first = next((number for number, line in enumerate(lines) if ":" not in line), len(lines))
    header = {key: value.strip() for key, _, value in (line.partition(":") for line in lines[:first])}
    count, step, lon, lat, depth = (
        parse_number(header.get(key, ""))
        for key in (
            "NDATA",
            "SAMPLING_INTERVAL_S",
            "STATION_LONGITUDE_DEGREE",
            "STATION_LATITUDE_DEGREE",
            "SENSOR_DEPTH_M",
        )
    )
    if header.get("DATA_TYPE", "ACCELERATION") != "ACCELERATION":
        raise InputError(f"{name} holds {header['DATA_TYPE'].lower()}. Give the acceleration file, .ACC.ASC.")
    if not (count > 0 and step > 0):
        raise InputError(f"{name} has a damaged ESM header. Download it again.")
    values = _whole(name, _free_values(name, lines, first), round(count)) * unit_factor(
        "PGA", header.get("UNITS", ""), name
    )
    is_vertical, station = header.get("STREAM", "").endswith("Z"), header.get("STATION_CODE", "")
    return [Record(name, step, values, is_vertical, station=station, place=(lon, lat), is_buried=depth > 10)]


def _v2(name: str, lines: list[str]) -> list[Record]:
    records = list(_v2_channels(name, lines))
    if not records:
        raise InputError(f"{name} holds no corrected acceleration. Give the V2 file, whole.")
    ends = [line for line in lines if line.strip()][-1:]
    if not ends[0].startswith("/&"):
        raise InputError(f"{name} ends within a channel. Download it again.")
    return records


def _v2_channels(name: str, lines: list[str]) -> Iterator[Record]:
    channel = site = None
    for number, line in enumerate(lines, 1):
        channel, site = _V2_CHANNEL.match(line) or channel, _V2_STATION.match(line) or site
        if not (data := _V2_DATA.match(line)):
            continue
        if not re.search(r"cm/sec(2|/sec)", data[3], re.IGNORECASE):
            raise InputError(f"{name}, row {number}: the acceleration is not in cm/sec2. Download it again.")
        count = int(data[1])
        values: list[float] = []
        for row, text in enumerate(lines[number : number + math.ceil(count / 8)], number + 1):
            starts = range(0, len(text.rstrip()), _V2_WIDTH)
            values += [sample_of(text[start : start + _V2_WIDTH], name, row) for start in starts]
        place = (math.nan, math.nan)
        if site:
            lon, lat = parse_number(site[4]), parse_number(site[2])
            place = (-lon if site[5].upper() == "W" else lon, -lat if site[3].upper() == "S" else lat)
        yield Record(
            name,
            parse_number(data[2]),
            _whole(name, values, count) * unit_factor("PGA", "gal"),
            is_vertical=bool(channel and channel[2].upper() in ("UP", "DOWN", "DWN", "V", "Z", "VERT")),
            channel=f"channel {channel[1]} ({channel[2]})" if channel else f"row {number}",
            station=site[1] if site else "",
            place=place,
        )


def _free_values(name: str, lines: list[str], first: int) -> list[float]:
    return [
        sample_of(cell, name, row)
        for row, line in enumerate(lines[first:], first + 1)
        for cell in line.split()
    ]


def _whole(name: str, values: list[float], count: int) -> Floats:
    if len(values) != count:
        raise InputError(
            f"{name} has {len(values):,} values, and its header says {count:,}. Download it again."
        )
    return np.array(values)
