"""A layer of fault traces as a rupture."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from qgis.core import QgsWkbTypes

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.formats.numbers import parse_number
from ...core.formats.table import MISSING_WORDS
from ...core.names import counted, find_name, label_of, listed
from ...core.shaking.rupture import Rupture, Trace, parse_bearing
from .features import Features
from .locations import geometry_of
from .places import lines_of

# Each property's usual field names. The first is also its flag.
FAULT_FIELDS = {
    "dip": ("dip", "average_dip"),
    "dip_direction": ("dip_direction", "dip_dir", "dip_direct"),
    "top_km": ("top_depth", "upper_depth", "upper_seis_depth", "ztor"),
    "bottom_km": ("depth", "lower_depth", "bottom_depth", "lower_seis_depth"),
    "rake": ("rake", "average_rake"),
    "magnitude": ("magnitude", "mag", "mw"),
}
_OF_WHOLE = ("rake", "magnitude")
_MOST_TRACES = 200


def trace_of(vertices: Floats, properties: Mapping[str, float]) -> Trace:
    return Trace(vertices, **{key: value for key, value in properties.items() if key not in _OF_WHOLE})


def rupture_from_layer(features: Features, given: Mapping[str, float]) -> Rupture:
    """Take every line as part of one rupture. `given` properties replace those of the fields."""
    if features.geometry_type != QgsWkbTypes.GeometryType.LineGeometry:
        raise InputError(f"{features.name} holds no lines. Give fault traces, or a ShakeMap rupture.json.")
    names = features.fields.names()
    fields = {
        key: name
        for key, each in FAULT_FIELDS.items()
        if key not in given and (name := find_name(names, each))
    }
    traces: list[Trace] = []
    of_whole: dict[str, set[float]] = {key: set() for key in _OF_WHOLE}
    for batch in features.batches(located=False):
        for row, wkb in enumerate(batch.wkbs):
            where = f"{features.name}, feature {batch.first_row + row}"
            lines = lines_of(geometry_of(wkb), features.crs, features.context) if wkb else []
            if not lines:
                raise InputError(f"{where} has no line. Remove it, or select the fault meant.")
            found = {
                key: _number(batch.columns[name][row], key, f"{where}: '{name}'")
                for key, name in fields.items()
            }
            properties = {**{key: value for key, value in found.items() if value is not None}, **given}
            traces += [trace_of(line, properties) for line in lines]
            for key in of_whole.keys() & properties.keys():
                of_whole[key].add(properties[key])
            if len(traces) > _MOST_TRACES:
                raise InputError(
                    f"{features.name} has over {_MOST_TRACES} lines. Select the one fault that breaks."
                )
    if not traces:
        raise InputError(f"{features.name} has no features. Check its filter or selection.")
    if fields:
        features.notes.say(
            f"The fault's fields {listed(fields.values())} are read, unless a flag replaces them."
        )
    if len(traces) > 1:
        features.notes.warn(
            f"All {counted(len(traces), 'line')} of {features.name} are taken as one fault. Select one if "
            "that is not meant."
        )
    for key, values in of_whole.items():
        if len(values) > 1:
            raise InputError(
                f"The lines of {features.name} differ in {key}. Select one fault, or give --{key}."
            )
    stated: dict[str, Any] = {key: values.pop() for key, values in of_whole.items() if values}
    return replace(Rupture.from_traces(features.name, traces), nature=features.nature, **stated)


def _number(value: Any, key: str, where: str) -> float | None:
    text = label_of(value)
    if text.casefold() in MISSING_WORDS:
        return None
    number = parse_bearing(text) if key == "dip_direction" else parse_number(text)
    if math.isnan(number):
        flag = FAULT_FIELDS[key][0].replace("_", "-")
        raise InputError(f"{where} holds '{text}'. Put a number there, or give --{flag}.")
    return number
