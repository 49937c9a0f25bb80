"""Places where a sensor stands or could, and the site of the ensemble that each one reads."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Flags, Floats, Ints, Texts
from ..errors import InputError
from ..feedback import Notes
from ..names import listed
from ..shaking.points import DEFAULT_MAX_DISTANCE_KM
from .snapshots import Snapshots
from .variogram import Variogram

# Within this, a place is the site itself.
ON_SITE_KM = 0.03
# Within this, a place agrees with its id: a sensor may stand at one end of a large building.
_ID_REACH_KM = 0.15


@dataclass(frozen=True)
class Points:
    """Places as a user gives them, all of shape (m,): an id is blank, and a coordinate NaN, where absent."""

    name: str
    ids: Texts
    lon: Floats
    lat: Floats

    def __len__(self) -> int:
        return len(self.ids)

    def take(self, rows: Ints | Flags) -> Points:
        return Points(self.name, self.ids[rows], self.lon[rows], self.lat[rows])

    def labels(self, chosen: Flags) -> str:
        """List some for a message."""
        return listed([self.ids[row] or f"feature {row + 1}" for row in np.flatnonzero(chosen)])


@dataclass(frozen=True)
class Spots:
    """All shapes are (m,). Each reads the ensemble's `site`, or nothing where that is −1.

    One away from its site differs from it by the variance `mismatch`, in ln. `names` are the user's own.
    """

    names: Texts
    lon: Floats
    lat: Floats
    site: Ints
    is_away: Flags
    mismatch: Floats

    @classmethod
    def at_sites(cls, snapshots: Snapshots, sites: Ints) -> Spots:
        away, mismatch = np.zeros(len(sites), bool), np.zeros(len(sites))
        return cls(snapshots.ids[sites], snapshots.lon[sites], snapshots.lat[sites], sites, away, mismatch)

    @classmethod
    def joined(cls, parts: Sequence[Spots]) -> Spots:
        return cls(*(np.concatenate([getattr(part, each.name) for part in parts]) for each in fields(cls)))

    def __len__(self) -> int:
        return len(self.site)

    def take(self, rows: Ints | Flags | slice) -> Spots:
        return Spots(*(getattr(self, each.name)[rows] for each in fields(self)))

    def ids(self, snapshots: Snapshots) -> list[str]:
        """Return ids that readings can go by: the site's, or away from it one that no site has."""
        taken = set(snapshots.ids.tolist()) if self.is_away.any() else set()
        own = [
            name if name and name not in taken else f"station {name or row + 1}"
            for row, name in enumerate(self.names)
        ]
        return [
            name if is_away else snapshots.ids[site]
            for name, site, is_away in zip(own, self.site, self.is_away)
        ]

    def found(self) -> Spots:
        return self.take(self.site >= 0)


class SiteFinder:
    """Shaking can be read up to `max_distance_km` from a site. Drift belongs to one building."""

    def __init__(self, snapshots: Snapshots, max_distance_km: float = DEFAULT_MAX_DISTANCE_KM) -> None:
        self._snapshots = snapshots
        self._reach_km = max(max_distance_km, ON_SITE_KM) if snapshots.is_shaking else ON_SITE_KM

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(self._snapshots.places, balanced_tree=False)

    @cached_property
    def _site_of(self) -> dict[str, int]:
        return dict(zip(self._snapshots.ids.tolist(), range(len(self._snapshots))))

    @cached_property
    def _variogram(self) -> Variogram:
        return Variogram.fitted(self._snapshots.places, self._snapshots.logs, centred=False)

    def match(self, points: Points, notes: Notes) -> Spots:
        """Find each point's site by its id, unless its place says otherwise; or else by its place."""
        snapshots, is_placed = self._snapshots, np.isfinite(points.lon + points.lat)
        named = np.array([self._site_of.get(name, -1) for name in points.ids], int)
        places = snapshots.frame.to_km(points.lon, points.lat)
        offsets = places - snapshots.places[named]
        is_misnamed = (named >= 0) & is_placed & (np.hypot(*offsets.T) > _ID_REACH_KM)
        is_by_place = is_placed & ((named < 0) | is_misnamed)
        site, distance = named.copy(), np.zeros(len(points))
        if is_by_place.any():
            distance[is_by_place], site[is_by_place] = self._tree.query(places[is_by_place])
        site[distance > self._reach_km] = -1
        is_away, mismatch = (site >= 0) & (distance > ON_SITE_KM), np.zeros(len(points))
        if is_away.any():
            mismatch[is_away] = self._variogram.mean_square_difference(distance[is_away])
            notes.say(
                f"{points.name}: {int(is_away.sum()):,} of {len(points):,} are not at a site of "
                f"{snapshots.name}, and stand for the nearest one, up to "
                f"{1000 * distance[is_away].max():,.0f} m away."
            )
        if is_misnamed.any():
            notes.warn(
                f"{points.name}: {snapshots.name} has these ids at other places, so their own places are "
                f"used: {points.labels(is_misnamed)}."
            )
        for problem, is_lost in (
            (f"not an id of {snapshots.name}, and with no place", (site < 0) & ~is_placed),
            (self._too_far, (site < 0) & is_placed),
        ):
            if is_lost.any():
                notes.warn(f"{points.name}: left out as {problem}: {points.labels(is_lost)}.")
        lon, lat = (
            np.where(is_placed, own, sites[site])
            for own, sites in ((points.lon, snapshots.lon), (points.lat, snapshots.lat))
        )
        return Spots(points.ids, lon, lat, site, is_away, mismatch)

    def match_some(self, points: Points, notes: Notes) -> Spots:
        """Like `match`, but at least one must be found."""
        spots, snapshots = self.match(points, notes), self._snapshots
        if not (spots.site >= 0).any():
            raise InputError(
                f"Nothing in {points.name} has an id of {snapshots.name}, such as {snapshots.ids[0]}, or is "
                f"within {1000 * self._reach_km:,.0f} m of one of its sites, such as longitude "
                f"{snapshots.lon[0]:.4f}, latitude {snapshots.lat[0]:.4f}. Check the ids, the coordinates "
                "and their CRS."
            )
        return spots

    @property
    def _too_far(self) -> str:
        if self._snapshots.is_shaking:
            return f"over {self._reach_km:g} km from every site (--max-distance)"
        return f"over {1000 * ON_SITE_KM:g} m from every building, since drift belongs to one"
