"""Turning tables of readings and inspections into a study's evidence."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ..arrays import Flags, Texts
from ..errors import InputError
from ..feedback import Notes
from ..formats.table import MISSING_WORDS
from ..names import counted, event_key, listed
from ..sensors.options import DRIFT
from ..sensors.reconstruction import Readings, require_sigmas
from ..sensors.site_list import Points
from ..sensors.spots import SiteFinder
from .journal import Evidence, Inspection, Reading
from .priors import SimulatedPrior, Study
from .states import WITHDRAWN, StateWords

_IMPOSSIBLE_OVER_LARGEST = 4


@dataclass(frozen=True)
class Inspections:
    """What was written of each building, and its event or a blank; all of shape (m,)."""

    points: Points
    seen: Texts
    events: Texts
    nature: str = ""


class Admission:
    """Gathers `evidence` by event. `event`, if given, names rows that have none, and alone is taken."""

    def __init__(self, study: Study, event: str, notes: Notes) -> None:
        self._study, self._event, self._notes = study, event, notes
        self._spellings: dict[str, str] = {}
        self.evidence: dict[str, Evidence] = defaultdict(Evidence)

    def add_readings(
        self,
        readings: Readings,
        measure: str,
        noise: float,
        max_distance_km: float,
    ) -> None:
        """A reading of nothing leaves an earlier one as it is, unless it is marked as withdrawn."""
        points, sites = readings.points, self._study.prior.sites
        events, is_wanted = self._events_of(points, readings.events)
        is_withdrawn = readings.is_withdrawn
        is_live = np.isfinite(readings.values) & (readings.values > 0)
        if (is_dead := is_wanted & ~is_live & ~is_withdrawn & ~np.isnan(readings.values)).any():
            self._notes.warn(
                f"{points.name}: left out as dead, with no {measure} above 0: {points.labels(is_dead)}."
            )
        rows = np.flatnonzero(is_wanted & (is_live | is_withdrawn))
        if not len(rows):
            return
        require_sigmas(readings)
        if measure == DRIFT and isinstance(prior := self._study.prior, SimulatedPrior):
            most = _IMPOSSIBLE_OVER_LARGEST * max(prior.thresholds.max(), prior.largest_drift)
            if (is_wild := is_wanted & (readings.values > most)).any():
                raise InputError(
                    f"{points.name}: the drift is above {most:.3g}, far beyond every threshold and "
                    f"simulation, at {points.labels(is_wild)}. Give it as a ratio, or state its unit "
                    "(--readings-unit %)."
                )
        finder = SiteFinder(sites, None if measure == DRIFT else max_distance_km)
        spots, clashes = finder.match_some(points.take(rows), self._notes), []
        for index in np.flatnonzero(spots.site >= 0).tolist():
            row, building, is_away = rows[index], sites.ids[spots.site[index]], spots.is_away[index]
            place = f"{spots.lon[index]:.5f}, {spots.lat[index]:.5f}"
            sensor = f"station {spots.names[index] or place}" if is_away else building
            sigma = noise if np.isnan(readings.sigmas[row]) else float(readings.sigmas[row])
            distance = round(float(spots.distance_km[index]), 4) if is_away else 0.0
            entry = Reading(building, distance, float(readings.values[row]), sigma, readings.nature)
            found, new = self.evidence[events[row]].readings, None if is_withdrawn[row] else entry
            if found.get((measure, sensor), new) != new:
                clashes.append(sensor)
            found[measure, sensor] = new
        self._note_clashes(points.name, clashes)

    def add_inspections(self, inspections: Inspections, words: StateWords) -> None:
        points, inventory = inspections.points, self._study.inventory
        events, is_wanted = self._events_of(points, inspections.events)
        ranges = {text: words.range_of(text) for text in set(inspections.seen[is_wanted])}
        blanks = [
            text for text, found in ranges.items() if found is None and text.casefold() in MISSING_WORDS
        ]
        for text, found in ranges.items():
            if found is None and text not in blanks and text.casefold() != WITHDRAWN:
                where = points.labels(inspections.seen == text)
                raise InputError(f"{points.name}: '{text}' is no damage state, at {where}. {words.advice()}.")
        is_blank = is_wanted & np.isin(inspections.seen, blanks)
        if (is_blank == is_wanted).all():
            raise InputError(f"{points.name} holds no damage state. Check its field (--state-field).")
        if is_blank.any():
            self._notes.warn(f"{points.name}: {counted(int(is_blank.sum()), 'row')} with no state, left out.")
        if words.changed:
            self._notes.warn(
                f"Earlier inspections keep another meaning of {listed(words.changed)}. Give them again to "
                "change it."
            )
        if any(text.casefold() in words.tags for text in ranges):
            self._notes.say(f"Tags stand for these states (--tags): {words.tags_text()}.")
        rows, sites = np.flatnonzero(is_wanted & ~is_blank), inventory.sites(inventory.placed)
        matched, clashes = SiteFinder(sites, None).match_some(points.take(rows), self._notes).site, []
        for row, building in zip(rows[matched >= 0].tolist(), sites.ids[matched[matched >= 0]]):
            seen, found_so_far = inspections.seen[row], self.evidence[events[row]].inspections
            states = ranges[seen]
            new = None if states is None else Inspection(*states, seen, inspections.nature)
            if found_so_far.get(building, new) != new:
                clashes.append(building)
            found_so_far[building] = new
        self._note_clashes(points.name, clashes)

    def _events_of(self, points: Points, named: Texts) -> tuple[Texts, Flags]:
        """Return each row's event, and whether it is taken."""
        if not self._event and (named == "").any():
            raise InputError(
                f"{points.name}: these name no event: {points.labels(named == '')}. Give it (--event), or "
                "fill a column 'event'."
            )
        if not self._event:
            return np.array(
                [self._spellings.setdefault(event_key(name), name) for name in named], object
            ), np.ones(len(named), bool)
        is_wanted = np.array([event_key(name) in ("", event_key(self._event)) for name in named], bool)
        others = listed(list(dict.fromkeys(named[~is_wanted])))
        if not is_wanted.any():
            raise InputError(
                f"{points.name} has no row of the event {self._event} (--event), only of: {others}."
            )
        if others:
            self._notes.warn(
                f"{points.name}: only the event {self._event} (--event) is taken, and not: {others}."
            )
        return np.full(len(named), self._event, object), is_wanted

    def _note_clashes(self, owner: str, names: list[str]) -> None:
        if names:
            self._notes.warn(
                f"{owner} gives these more than once, and the last row counts: "
                f"{listed(list(dict.fromkeys(names)))}."
            )
