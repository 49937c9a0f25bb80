"""Outputs that appear whole or not at all, and never in place of an input or of other layers."""

from __future__ import annotations

import contextlib
import os
import sqlite3
import tempfile
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

from osgeo import gdal
from qgis.core import QgsDataSourceUri, QgsMapLayer, QgsProviderRegistry, QgsVectorFileWriter, QgsVectorLayer

from ...core.errors import InputError
from ...core.feedback import Notes
from ...core.names import listed
from ..compat import gdal_errors
from .geopackage import literal
from .inputs import sublayer_names
from .provenance import own_mark
from .writers import Schema, Writer, geopackage_columns, open_writer

# Gives a layer its style, aliases and metadata.
Dresser = Callable[[QgsVectorLayer], None]

_STYLE_SUFFIXES = (".qml", ".qmd")
_SHAPEFILE_INDEX_SUFFIXES = (".qix", ".sbn", ".sbx", ".qpj", ".prj")


@dataclass(frozen=True)
class FileTarget:
    """A file to write. With `shares_file`, the output is one named layer of a GeoPackage."""

    path: Path
    layer_name: str
    shares_file: bool = False

    @classmethod
    def parse(cls, destination: str) -> FileTarget | None:
        """Read a path, `file.gpkg|layername=name` or Processing's `ogr:` form. None for other providers."""
        if destination.startswith("ogr:"):
            uri = QgsDataSourceUri(destination.removeprefix("ogr:"))
            return cls(Path(uri.database()).absolute(), uri.table() or Path(uri.database()).stem, True)
        provider, colon, _ = destination.partition(":")
        if colon and len(provider) > 1 and provider.isalnum():
            return None
        path, _, layer_name = destination.partition("|layername=")
        return cls(Path(path).absolute(), layer_name or Path(path).stem, bool(layer_name))

    @property
    def uri(self) -> str:
        return f"{self.path}|layername={self.layer_name}" if self.shares_file else str(self.path)

    @property
    def is_geopackage(self) -> bool:
        return self.path.suffix.lower() == ".gpkg"

    def check(self, inputs: Collection[str], open_layers: Collection[str]) -> None:
        """Refuse a target that cannot be written or would destroy something. Both hold layer sources."""
        path = self.path
        if not path.suffix or not QgsVectorFileWriter.driverForExtension(path.suffix.lower()):
            raise InputError(f"{path.name} has no known format. End it in .gpkg, .csv, .geojson or .shp.")
        if self.shares_file and not self.is_geopackage:
            raise InputError(f"Only a GeoPackage holds named layers, and {path.name} is not one.")
        self.check_place(inputs, open_layers)
        layers = sublayer_names(str(path)) if path.exists() and not self.shares_file else []
        if self.is_geopackage and path.exists() and not self.shares_file:
            rasters = QgsProviderRegistry.instance().providerMetadata("gdal").querySublayers(str(path))
            layers += [f"the raster {raster.name()}" for raster in rasters]
        if len(layers) > 1 or (self.is_geopackage and layers not in ([], [self.layer_name])):
            raise InputError(
                f"{path.name} holds other layers, which would be lost: {listed(layers)}. Choose another "
                f'output, or add a layer to a GeoPackage as in "{path.name}|layername=damage".'
            )

    def check_place(self, inputs: Collection[str], open_layers: Collection[str]) -> None:
        """The part of `check` that holds for a file of any format."""
        path = self.path
        if not path.parent.is_dir():
            raise InputError(f"The folder {path.parent} does not exist. Make it, or choose another output.")
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give the output a file name.")
        if any(map(self.would_replace, inputs)):
            raise InputError(
                f"{path.name} is also an input, and inputs are never changed. Choose another output."
            )
        if any(map(self.would_replace, open_layers)):
            raise InputError(
                f"{path.name} is open in QGIS. Remove it from the project, or choose another output."
            )

    def would_replace(self, source: str) -> bool:
        file, *options = source.split("|")
        try:
            if not self.path.samefile(file):
                return False
        except (OSError, ValueError):
            return False
        if not self.shares_file:
            return True
        names = [option.removeprefix("layername=") for option in options if option.startswith("layername=")]
        return self.layer_name.casefold() in map(str.casefold, names or sublayer_names(file))


@contextlib.contextmanager
def write_file(
    target: FileTarget, schema: Schema, dress: Dresser | None, notes: Notes, inputs: Collection[str] = ()
) -> Iterator[Writer]:
    """Yield a writer on a private file, which takes the target's place only if the block succeeds."""
    try:
        with tempfile.TemporaryDirectory(prefix=".shakewise-", dir=target.path.parent) as folder:
            staged = Path(folder) / target.path.name
            with contextlib.closing(open_writer(staged, target.layer_name, schema, notes)) as writer:
                yield writer
                writer.finish()
            # Replacing a GeoPackage that another program has open would corrupt it through its log.
            is_in_use = Path(f"{target.path}-wal").exists()
            if target.path.exists() and target.is_geopackage and (target.shares_file or is_in_use):
                _copy_layer(staged, target, schema)
                _save_style(target.path, target.layer_name, dress)
            else:
                _save_style(staged, target.layer_name, dress)
                publish(staged, target.path, inputs, notes)
    except (OSError, sqlite3.Error, RuntimeError) as error:
        reason = str(getattr(error, "strerror", None) or error).strip().rstrip(".")
        raise InputError(
            f"{target.path} could not be written ({reason}). If the format cannot hold this layer, write a "
            "GeoPackage. Otherwise check permissions and free space, and that no program has the file open."
        ) from None


def _is_anothers(sidecar: Path, target: Path, inputs: Collection[str]) -> bool:
    """QGIS finds a style or metadata file by the stem alone, so several datasets can share one."""
    if sidecar.exists():
        return own_mark(target).encode() not in sidecar.read_bytes()
    files = (Path(source.partition("|")[0]) for source in inputs)
    return any(file.parent / file.stem == target.resolve().with_suffix("") for file in files)


def _save_style(path: Path, layer_name: str, dress: Dresser | None) -> None:
    if dress is None:
        return
    is_geopackage = path.suffix.lower() == ".gpkg"
    options = QgsVectorLayer.LayerOptions(loadDefaultStyle=False)
    options.skipCrsValidation = True
    layer = QgsVectorLayer(
        f"{path}|layername={layer_name}" if is_geopackage else str(path), "", "ogr", options
    )
    if not layer.isValid():
        raise OSError("QGIS cannot read back what it wrote")
    dress(layer)
    if is_geopackage:
        problem = layer.saveStyleToDatabase(layer_name, "ShakeWise", True, "")
        outcomes = [(problem, not problem), layer.saveDefaultMetadata()]
    else:
        outcomes = save_sidecars(layer, path)
    del layer
    for message, succeeded in outcomes:
        if not succeeded:
            raise OSError(message)


def save_sidecars(layer: QgsMapLayer, path: Path) -> list[tuple[str, bool]]:
    """Save a layer's style and metadata beside its file, marked as ours to replace."""
    layer.setCustomProperty(own_mark(path), True)
    marked = layer.metadata()
    marked.addKeywords(own_mark(path), [path.name])
    layer.setMetadata(marked)
    style, metadata = (str(path.with_suffix(suffix)) for suffix in _STYLE_SUFFIXES)
    return [layer.saveNamedStyle(style), layer.saveNamedMetadata(metadata)]


def publish(staged: Path, target: Path, inputs: Collection[str], notes: Notes) -> None:
    """Move a staged file, and all in its folder, into place."""
    if target.suffix.lower() == ".shp":
        for suffix in _SHAPEFILE_INDEX_SUFFIXES if target.exists() else ():
            target.with_suffix(suffix).unlink(missing_ok=True)
    # The main file goes last, so that its presence means that the rest is there.
    for file in sorted(staged.parent.iterdir(), key=lambda file: file == staged):
        final = target.with_name(file.name)
        if file.suffix in _STYLE_SUFFIXES and _is_anothers(final, target, inputs):
            notes.warn(
                f"The style and provenance of {target.name} are not saved, since they would also apply to "
                f"another dataset named {target.stem}. Choose another name, or a GeoPackage."
            )
            continue
        with file.open("rb+") as content:
            os.fsync(content.fileno())
        file.replace(final)


def _copy_layer(staged: Path, target: FileTarget, schema: Schema) -> None:
    """Put the staged layer into an existing GeoPackage, in one transaction."""
    name = target.layer_name
    key, geometry = geopackage_columns(schema)
    options = ["-overwrite", "-ds_transaction", "-preserve_fid", "-nln", name]
    options += ["-lco", f"FID={key}", "-lco", f"GEOMETRY_NAME={geometry}"]
    with gdal_errors():
        package = gdal.OpenEx(str(target.path), gdal.OF_VECTOR | gdal.OF_UPDATE | gdal.OF_VERBOSE_ERROR)
        has_styles = package.GetLayerByName("layer_styles") is not None
        if gdal.VectorTranslate(package, str(staged), options=options) and has_styles:
            # The replaced layer's style holds its provenance.
            package.ExecuteSQL(f"DELETE FROM layer_styles WHERE f_table_name = {literal(name)}")  # nosec B608
        del package
