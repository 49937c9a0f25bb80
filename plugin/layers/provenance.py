"""What a layer says of its origin, kept in its QGIS metadata."""

from __future__ import annotations

import contextlib
import json
from collections.abc import Iterable, Iterator
from pathlib import Path

from qgis.core import QgsLayerMetadata, QgsMapLayer, QgsProject
from qgis.PyQt.QtXml import QDomDocument

from ...core.errors import InputError
from ...core.feedback import Note
from ...core.record import DamageRecord

# Keyword vocabularies. Any layer can be marked, under Properties > Metadata > Keywords.
NATURE_KEYWORD = "shakewise:nature"
_KIND_KEYWORD = "shakewise:kind"
_RECORD_PREFIX = "ShakeWise record: "


def nature_of(layer: QgsMapLayer) -> str:
    """Return a word such as `synthetic` if the layer is marked as not real data."""
    return ", ".join(layer.metadata().keywords(NATURE_KEYWORD))


def describe(title: str, abstract: str, nature: str = "") -> QgsLayerMetadata:
    metadata = QgsLayerMetadata()
    metadata.setTitle(title)
    metadata.setAbstract(abstract)
    metadata.setType("dataset")
    if nature:
        metadata.addKeywords(NATURE_KEYWORD, [nature])
    return metadata


def notes_text(notes: Iterable[Note]) -> str:
    return "\n".join(("Warning: " if note.is_warning else "") + note.text for note in notes)


def damage_title(record: DamageRecord) -> str:
    subject = "Consequences for" if record.consequences else "Damage of"
    title = f"{subject} {record.inputs['assets']['name']} under {record.event}"
    return f"{title} [{', '.join(record.natures)}]" if record.natures else title


def damage_metadata(record: DamageRecord) -> QgsLayerMetadata:
    """Return the provenance in words, and whole as the last item of the history."""
    metadata = describe(damage_title(record), notes_text(record.notes), record.inputs["assets"]["nature"])
    metadata.addKeywords(_KIND_KEYWORD, ["damage"])
    metadata.setHistory(
        [
            f"Assessed on {record.created} with " + ", ".join(map(" ".join, record.versions.items())),
            "Inputs: " + json.dumps(record.inputs, ensure_ascii=False),
            "Parameters: " + json.dumps(record.parameters, ensure_ascii=False),
            _RECORD_PREFIX + record.to_json(),
        ]
    )
    return metadata


def is_damage_layer(layer: QgsMapLayer) -> bool:
    return layer.isValid() and "damage" in layer.metadata().keywords(_KIND_KEYWORD)


def mark_as_result(metadata: QgsLayerMetadata) -> QgsLayerMetadata:
    metadata.addKeywords(_KIND_KEYWORD, ["result"])
    return metadata


def is_result(layer: QgsMapLayer) -> bool:
    """Tell a layer that one of our algorithms worked out."""
    return bool(layer.metadata().keywords(_KIND_KEYWORD))


def mark_as_scenario(metadata: QgsLayerMetadata) -> QgsLayerMetadata:
    metadata.addKeywords(_KIND_KEYWORD, ["scenario"])
    return metadata


def hide_scenarios(project: QgsProject) -> None:
    """Their colours would show through another scenario's, and drown a damage map's."""
    for node in project.layerTreeRoot().findLayers():
        if node.layer() is not None and "scenario" in node.layer().metadata().keywords(_KIND_KEYWORD):
            node.setItemVisibilityChecked(False)
            node.setExpanded(False)


def record_of(layer: QgsMapLayer) -> DamageRecord | None:
    return record_in(layer.metadata())


def results_among(layers: Iterable[QgsMapLayer]) -> Iterator[tuple[QgsMapLayer, DamageRecord]]:
    """Yield the damage layers whose records can be read."""
    for layer in filter(is_damage_layer, layers):
        with contextlib.suppress(InputError):
            if record := record_of(layer):
                yield layer, record


def own_mark(path: Path) -> str:
    """Return the keyword by which a style or metadata file says which of its namesakes it belongs to."""
    return f"shakewise:output{path.suffix.lower()}"


def metadata_beside(path: Path) -> QgsLayerMetadata:
    """Return what we saved beside a table, or else blank metadata."""
    document, metadata = QDomDocument(), QgsLayerMetadata()
    with contextlib.suppress(OSError):
        document.setContent(path.with_suffix(".qmd").read_bytes())
        metadata.readMetadataXml(document.documentElement())
    return metadata if metadata.keywords(own_mark(path)) else QgsLayerMetadata()


def record_in(metadata: QgsLayerMetadata) -> DamageRecord | None:
    for item in reversed(metadata.history()):
        if item.startswith(_RECORD_PREFIX):
            return DamageRecord.from_json(item.removeprefix(_RECORD_PREFIX))
    return None
