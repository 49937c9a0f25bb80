"""Places where a sensor stands or could, and the site of the ensemble that each one reads."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Flags, Floats, Ints, Texts
from ..errors import InputError
from ..feedback import Notes
from ..names import unused_name
from ..shaking.points import DEFAULT_MAX_DISTANCE_KM, ON_SITE_KM
from .site_list import Points, SiteList
from .snapshots import Snapshots

# Within this, a place agrees with its id: a sensor may stand at one end of a large building.
_ID_REACH_KM = 0.15


@dataclass(frozen=True)
class Spots:
    """All shapes are (m,). Each reads the ensemble's `site`, or nothing where that is −1.

    `distance_km` is from that site, and 0 for one that is at it. `names` are the user's own.
    """

    names: Texts
    lon: Floats
    lat: Floats
    site: Ints
    distance_km: Floats

    @classmethod
    def at_sites(cls, snapshots: Snapshots, sites: Ints) -> Spots:
        return cls(
            snapshots.ids[sites], snapshots.lon[sites], snapshots.lat[sites], sites, np.zeros(len(sites))
        )

    @classmethod
    def joined(cls, parts: Sequence[Spots]) -> Spots:
        return cls(*(np.concatenate([getattr(part, each.name) for part in parts]) for each in fields(cls)))

    def __len__(self) -> int:
        return len(self.site)

    @property
    def is_away(self) -> Flags:
        return self.distance_km > 0

    def take(self, rows: Ints | Flags | slice) -> Spots:
        return Spots(*(getattr(self, each.name)[rows] for each in fields(self)))

    def ids(self, snapshots: Snapshots) -> list[str]:
        """Return ids that readings can go by: the site's, or away from it one that no site has."""
        taken = set(snapshots.ids.tolist())
        own = [
            name if name and name not in taken else f"station {name or row + 1}"
            for row, name in enumerate(self.names)
        ]
        ids: list[str] = []
        for name, site, is_away in zip(own, self.site, self.is_away):
            ids.append(
                unused_name(name, ids) if is_away or snapshots.ids[site] in ids else snapshots.ids[site]
            )
        return ids

    def levelled(self) -> Spots:
        """If most are off the sites, take all to be, or a search would favour the few that lie on one."""
        if self.is_away.mean() <= 0.5:
            return self
        return replace(self, distance_km=np.maximum(self.distance_km, ON_SITE_KM))

    def found(self) -> Spots:
        return self.take(self.site >= 0)


class SiteFinder:
    """Shaking can be read up to `max_distance_km` from a site. With None, a place must be at its building."""

    def __init__(self, sites: SiteList, max_distance_km: float | None) -> None:
        self._sites, self._is_strict = sites, max_distance_km is None
        self._reach_km = max(max_distance_km or 0, ON_SITE_KM)

    @classmethod
    def of(cls, snapshots: Snapshots, max_distance_km: float = DEFAULT_MAX_DISTANCE_KM) -> SiteFinder:
        """Drift belongs to one building."""
        return cls(snapshots, max_distance_km if snapshots.is_shaking else None)

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(self._sites.places, balanced_tree=False)

    def match(self, points: Points, notes: Notes) -> Spots:
        """Find each point's site by its id, unless its place says otherwise; or else by its place."""
        known, is_placed = self._sites, np.isfinite(points.lon + points.lat)
        named = np.array([known.find(name) for name in points.ids], int)
        places = known.frame.to_km(points.lon, points.lat)
        offsets = places - known.places[named]
        is_misnamed = (named >= 0) & is_placed & (np.hypot(*offsets.T) > _ID_REACH_KM)
        is_by_place = is_placed & ((named < 0) | is_misnamed)
        site, distance = named.copy(), np.zeros(len(points))
        if is_by_place.any():
            distance[is_by_place], site[is_by_place] = self._tree.query(places[is_by_place])
        site[distance > self._reach_km] = -1
        is_away = (site >= 0) & (distance > ON_SITE_KM)
        if is_away.any():
            notes.say(
                f"{points.name}: {int(is_away.sum()):,} of {len(points):,} are not at a site of "
                f"{known.name}, and stand for the nearest one, up to "
                f"{1000 * distance[is_away].max():,.0f} m away."
            )
        if is_misnamed.any():
            notes.warn(
                f"{points.name}: {known.name} has these ids at other places, so their own places are "
                f"used: {points.labels(is_misnamed)}."
            )
        for problem, is_lost in (
            (f"not an id of {known.name}, and with no place", (site < 0) & ~is_placed),
            (self._too_far, (site < 0) & is_placed),
        ):
            if is_lost.any():
                notes.warn(f"{points.name}: left out as {problem}: {points.labels(is_lost)}.")
        lon, lat = (
            np.where(is_placed, own, sites[site])
            for own, sites in ((points.lon, known.lon), (points.lat, known.lat))
        )
        return Spots(points.ids, lon, lat, site, distance * is_away)

    def match_some(self, points: Points, notes: Notes) -> Spots:
        """Like `match`, but at least one must be found."""
        spots, known = self.match(points, notes), self._sites
        if not (spots.site >= 0).any():
            raise InputError(
                f"Nothing in {points.name} has an id of {known.name}, such as {known.ids[0]}, or is "
                f"within {1000 * self._reach_km:,.0f} m of one of its sites, such as longitude "
                f"{known.lon[0]:.4f}, latitude {known.lat[0]:.4f}. Check the ids, the coordinates "
                "and their CRS."
            )
        return spots

    @property
    def _too_far(self) -> str:
        if not self._is_strict:
            return f"over {self._reach_km:g} km from every site (--max-distance)"
        return f"over {1000 * ON_SITE_KM:g} m from every building"
