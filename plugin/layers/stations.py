"""A layer or table of stations."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...core.errors import InputError
from ...core.names import find_name
from ...core.roles import suggest_fields
from ...core.shaking.columns import ColumnChoices
from ...core.shaking.stations import Stations, reading_columns
from ...core.shaking.vs30 import VS30_NAMES, checked_vs30
from .features import Features

_ID_NAMES = ("station", "station_id", "station_code", "sensor", "sensor_id", "code", "station_name", "name")


def station_id_field(names: Sequence[str], preferred: Sequence[str] = ()) -> str | None:
    """A GeoPackage's `fid` only counts its rows, and could be mistaken for a site's id."""
    others = [name for name in names if name.casefold() != "fid"]
    return find_name(others, (*preferred, *_ID_NAMES)) or suggest_fields(others).get("id")


def stations_from_layer(features: Features, choices: ColumnChoices) -> Stations:
    features.require_geometry()
    names = features.fields.names()
    columns = reading_columns(features.name, names, choices, features.notes)
    id_field, vs30_field = (
        station_id_field(names),
        find_name(names, VS30_NAMES),
    )
    ids, parts = [], []
    for batch in features.batches():
        ids += batch.ids(id_field)
        vs30 = batch.numbers(vs30_field) if vs30_field else np.full(len(batch), np.nan)
        parts.append(
            [
                batch.places.lon,
                batch.places.lat,
                vs30,
                *(batch.numbers(each.name) for each in columns.values()),
            ]
        )
    if not ids:
        raise InputError(f"{features.name} has no stations. Check its filter or selection.")
    lon, lat, vs30, *values = np.hstack(parts)
    with np.errstate(over="ignore"):
        readings = {
            measure: column.factor * (np.exp(each) if column.is_logarithm else each)
            for (measure, column), each in zip(columns.items(), values)
        }
    vs30 = checked_vs30(vs30, f"'{vs30_field}' of {features.name}")
    return Stations(
        features.name, np.array(ids, object), lon, lat, vs30, readings, features.nature, features.notes
    )
