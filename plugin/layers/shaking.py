"""Every kind of shaking input as one shaking field."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

from qgis.core import QgsCoordinateReferenceSystem

from ...core.errors import InputError
from ...core.feedback import Progress, no_progress
from ...core.formats.shakemap import is_shakemap_path, read_shakemap
from ...core.roles import INVENTORY_COLUMNS
from ...core.shaking.columns import ColumnChoices, plan_columns, sigma_columns, uniform_shaking
from ...core.shaking.coverage import OwnValues
from ...core.shaking.field import UNSTATED, Channel, ShakingField
from ...core.shaking.points import DEFAULT_MAX_DISTANCE_KM
from .coverages import layer_coverage, require_points_or_polygons
from .features import Features
from .inputs import Input, open_features, source_of
from .labelled_shaking import labels_of
from .raster import Raster


@dataclass(frozen=True)
class ShakingRequest:
    """The user's choice of shaking. With no `source`, it is in the assets' own fields."""

    source: Input | float | None
    uncertainty: Input | None
    choices: ColumnChoices
    crs: QgsCoordinateReferenceSystem
    max_distance_km: float = DEFAULT_MAX_DISTANCE_KM
    encoding: str = ""
    event: str = ""


def open_shaking(request: ShakingRequest, assets: Features, progress: Progress = no_progress) -> ShakingField:
    source, uncertainty = request.source, request.uncertainty
    if isinstance(source, Path) and is_shakemap_path(source):
        if uncertainty is not None and not isinstance(uncertainty, Path):
            raise InputError(f"A ShakeMap's uncertainty is its uncertainty.xml, not {uncertainty.name}.")
        return read_shakemap(source, uncertainty, request.choices)
    if isinstance(source, Raster):
        return _from_raster(source, request)
    if uncertainty is not None:
        raise InputError(
            "An uncertainty file (--uncertainty) goes with a ShakeMap or a raster. "
            "For this shaking give a field (--sigma-field) or one value (--sigma)."
        )
    if source is None:
        return _from_own_fields(assets, request.choices)
    if isinstance(source, float):
        if request.choices.sigma_column or request.choices.value_column:
            raise InputError(
                "One shaking value has no fields. Leave them out; give its σ as a value (--sigma)."
            )
        return uniform_shaking(source, request.choices)
    features = open_features(source, assets.context, INVENTORY_COLUMNS, request.encoding, progress)
    return _from_layer(features, request, progress)


def own_columns(shaking: ShakingField) -> set[str]:
    """Return the fields of the assets that the shaking reads."""
    channels = (
        channel
        for source in shaking.measures.values()
        for channel in (source.median, source.sigma, source.tau)
    )
    return {channel.column for channel in channels if channel and isinstance(channel.coverage, OwnValues)}


def _from_own_fields(assets: Features, choices: ColumnChoices) -> ShakingField:
    if not choices.value_column:
        raise InputError(
            "No shaking was given. Give a ShakeMap, a raster, a layer or one value (--shaking), "
            "or the field of the assets that holds it (--im-field)."
        )
    label = labels_of(assets, choices, None)
    return label.applied_to(plan_columns(assets.name, label.units, label.choices).field(OwnValues()))


def _from_raster(raster: Raster, request: ShakingRequest) -> ShakingField:
    sigmas = request.uncertainty
    if sigmas is not None and not isinstance(sigmas, Raster):
        raise InputError(
            f"The uncertainty of the raster {raster.name} must be a raster of σ (--uncertainty)."
        )
    choices = replace(
        request.choices,
        value_column=raster.band_name(request.choices.value_column),
        sigma_column="" if sigmas else raster.band_name(request.choices.sigma_column),
    )
    field = plan_columns(raster.name, raster.units, choices, "band").field(raster.grid(request.crs))
    field.files, field.nature = [raster.source], raster.nature
    field.event = raster.tags.get("EVENT", "")
    for warning in raster.tags.get("WARNINGS", "").splitlines():
        field.notes.warn(f"When {raster.name} was made: {warning}")
    field.component, field.site = (raster.tags.get(tag, UNSTATED) for tag in ("COMPONENT", "SITE"))
    if sigmas is not None:
        names = list(sigmas.units)
        chosen = sigmas.band_name(request.choices.sigma_column)
        columns = sigma_columns(sigmas.name, names, list(field.measures), chosen, "band")
        if not columns and len(names) == len(field.measures) == 1:
            columns = dict.fromkeys(field.measures, names[0])
        if not columns:
            raise InputError(f"No band of {sigmas.name} is named as a σ. Choose one (--sigma-field).")
        grid = sigmas.grid(request.crs)
        for measure, column in columns.items():
            field.measures[measure] = replace(field.measures[measure], sigma=Channel(grid, column), tau=None)
        field.files.append(source_of(sigmas))
        field.notes.say(f"Shaking uncertainty is from {sigmas.name}.")
    return field


def _from_layer(features: Features, request: ShakingRequest, progress: Progress) -> ShakingField:
    features.settle_geometry(request.crs, "--shaking-crs")
    require_points_or_polygons(features, "shaking")
    label = labels_of(features, request.choices, request.event)
    plan = plan_columns(features.name, label.units, label.choices)
    field = plan.field(
        layer_coverage(
            features, plan.columns, request.max_distance_km, "--shaking-crs", progress, label.wanted
        )
    )
    field.files, field.nature = [features.source], features.nature
    field.notes.extend(features.notes)
    return label.applied_to(field)
