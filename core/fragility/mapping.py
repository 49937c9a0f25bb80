"""The mapping table, which links a user's classes to curves, with weights."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..formats.table import Table

_CLASS = ("class", "taxonomy", "type", "from")
_CURVE = ("curve", "conversion", "risk_id", "frag_id", "fragility", "target", "to")
_WEIGHT = ("weight", "share", "fraction")
MAPPING_COLUMNS = (*_CLASS, *_CURVE, *_WEIGHT)

# Lets three weights of 0.33 through.
_WEIGHT_TOLERANCE = 0.0101


@dataclass(frozen=True)
class Link:
    """One row of a mapping. `target` is a curve's name or a Hazus type; `where` is for messages."""

    target: str
    weight: float
    where: str


# For each class, links whose weights sum to 1.
ClassMapping = dict[str, list[Link]]


def mapping_from_table(table: Table) -> ClassMapping:
    """Read the columns `class`, `curve` and optionally `weight`, or OpenQuake's names for them."""
    classes = table.text(table.require(*_CLASS), required=True)
    targets = table.text(table.require(*_CURVE), required=True)
    weight_column = table.find(*_WEIGHT)
    weights = table.numbers(weight_column) if weight_column else np.full(len(table), np.nan)
    mapping: ClassMapping = {}
    for index, (name, target, weight) in enumerate(zip(classes, targets, weights.tolist())):
        if weight < 0:
            raise InputError(f"{table.where(index)}: the weight is {weight:g}. Give one from 0 to 1.")
        mapping.setdefault(name, []).append(Link(target, weight, table.where(index)))
    return {name: _normalised(name, links) for name, links in mapping.items()}


def _normalised(name: str, links: list[Link]) -> list[Link]:
    if len(links) == 1 and math.isnan(links[0].weight):
        return [Link(links[0].target, 1.0, links[0].where)]
    total = sum(link.weight for link in links)
    if not abs(total - 1) <= _WEIGHT_TOLERANCE:
        found = "are not all given" if math.isnan(total) else f"sum to {total:g}"
        raise InputError(f"{links[0].where}: the weights of class '{name}' {found}. Make them sum to 1.")
    return [Link(link.target, link.weight / total, link.where) for link in links if link.weight > 0]
