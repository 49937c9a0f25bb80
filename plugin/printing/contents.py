"""Choosing what each page of a report says."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence

import numpy as np
from qgis.core import QgsRectangle

from ...core.arrays import Ints
from ...core.consequences.headlines import amount_text, figure_texts, headlines, money_texts, so_many
from ...core.consequences.summary import LENGTH, WHOLE, Figure
from ...core.consequences.table import FURTHER, Summed
from ...core.damage import all_states
from ...core.feedback import Notes
from ...core.record import BRIDGES, LEVEES
from ..layers.summary_layer import BEFORE, MAIN, Summary
from ..layers.zoning import HEXAGONS
from ..reports.text import percent
from ..translation import tr
from .map_frames import MapFrames
from .pages import (
    CHANGE,
    CONTEXT,
    FOCUS,
    INSPECT,
    NAMED_HEXAGONS,
    PARTS,
    SENSORS,
    SHARES,
    ZONES,
    Bars,
    Listing,
    Page,
    View,
)
from .rankings import Ranking, worst_first
from .sources import sources_of

_MOST_ROWS = 40


class Author:
    """The sheet maps `main_layer`. `rankings` are the sensors and the buildings to inspect."""

    def __init__(
        self, summary: Summary, frames: MapFrames, rankings: dict[str, Ranking], main_layer: str, notes: Notes
    ) -> None:
        self._summary, self._frames, self._rankings, self._notes = summary, frames, rankings, notes
        self._main, self._zones, self._main_layer = summary.results[MAIN], summary.zones, main_layer
        self._outlines = [ZONES] * bool(self._zones.shapes)
        sums = self._main.sums
        reached = np.nan_to_num(sums.figures[f"e{self._main.state}"][: len(self._zones.names), 0], nan=-1)
        self._worst = np.argsort(-reached, kind="stable").tolist()

    def pages(self, title: str, parts: Collection[str], most_districts: int) -> list[Page]:
        makers = {
            "sheet": lambda: [self._sheet(title)],
            "table": self._table,
            "atlas": lambda: self._atlas(most_districts),
            "bridges": lambda: self._lifelines(BRIDGES),
            "levees": lambda: self._lifelines(LEVEES),
            "sensors": lambda: self._ranked(SENSORS),
            "inspect": lambda: self._ranked(INSPECT),
            "change": self._change,
            "sources": lambda: [
                Page(
                    tr("Sources, assumptions and gaps"),
                    title,
                    sections=sources_of(self._summary, self._notes),
                )
            ],
        }
        return [page for part in PARTS if part in parts for page in makers[part]()]

    def _sheet(self, title: str) -> Page:
        summary, main = self._summary, self._main
        further = [each for result in summary.current[1:] for each in headlines(result, with_states=False)]
        own = headlines(main, summary.currency)
        layers = [*self._outlines * (self._main_layer == MAIN), self._main_layer]
        columns = [
            f"e{main.state}",
            *[name for name in ("people_out", "cost_mean") if name in main.sums.figures][:1],
        ]
        worst = [zone for zone in self._worst if main.sums.assessed[zone]][
            : NAMED_HEXAGONS if self._zones.kind == HEXAGONS else _MOST_ROWS
        ]
        heading = (
            tr("Worst hexagons")
            if self._zones.kind == HEXAGONS
            else tr("Worst districts")
            if self._zones.shapes
            else tr("Worst groups")
        )
        event = tr("Earthquake: {}.") if main.assets.record.shaking["event"] else tr("Shaking: {}.")
        outside = (
            tr("{} lie outside every zone.").format(amount_text(main.sums.assessed[-2]))
            if main.sums.assessed[-2]
            else ""
        )
        return Page(
            title,
            " ".join([event.format(main.assets.record.event), _coverage(main, WHOLE), outside]).strip(),
            [
                View(
                    layers,
                    self._frames.around(main) if self._main_layer == MAIN else self._around_zones(),
                    self._main_layer,
                )
            ],
            [*own, *further],
            _bars(main, WHOLE),
            self._zone_listing(heading, worst, columns, is_short=True),
        )

    def _table(self) -> Iterator[Page]:
        main = self._main
        names = dict.fromkeys(
            [
                f"e{main.state}",
                f"e{len(main.assets.record.states)}",
                *(name for name in FURTHER if name in main.sums.figures),
            ]
        )
        outside = [len(self._zones.names)] * bool(main.sums.assessed[-2] + main.sums.missed[-2])
        yield Page(
            tr("The figures by zone"),
            tr(
                "Expected values, with their 5–95% ranges. The expected values add up to the whole; the "
                "ranges do not."
            ),
            [View([SHARES], self._around_zones(), SHARES)] if self._zones.shapes else [],
            listing=self._zone_listing("", [WHOLE, *self._worst, *outside], list(names), is_short=False),
            is_wide=True,
        )

    def _around_zones(self) -> QgsRectangle:
        zones, sums = self._zones, self._main.sums
        held = [shape for shape, count in zip(zones.shapes, sums.assessed) if count and not shape.isEmpty()]
        return self._frames.around_shapes(held, zones.crs) if held else self._frames.around(self._main)

    def _zone_listing(
        self, title: str, zones: Sequence[int], names: Sequence[str], *, is_short: bool
    ) -> Listing:
        main, sums = self._main, self._main.sums
        labels = [*self._zones.names, tr("Outside every zone"), tr("All together")]
        header = [self._zone_word, tr("Assessed"), *[tr("Not assessed")] * (not is_short)]
        columns = [
            [labels[zone] for zone in zones],
            *(
                [amount_text(values[zone]) for zone in zones]
                for values in (sums.assessed, sums.missed)[: len(header) - 1]
            ),
        ]
        partial = ""
        for name in names:
            figures, words = (
                [sums.figure(name, zone) for zone in zones],
                main.words(name) if name in FURTHER else main.reaching_of(int(name[1:])),
            )
            values = [value for figure in figures for value in figure]
            texts, multiple = (
                money_texts(values) if name == "cost_mean" else (list(map(amount_text, values)), "")
            )
            unit = f"{multiple} {self._summary.currency}".strip() if name == "cost_mean" else ""
            header.append(_capital(words) + f" ({unit})" * bool(unit))
            lacking = sums.lacking[name][list(zones)] * [figure.is_known for figure in figures]
            partial = tr("* leaves out some with no value or occupants") if lacking.any() else partial
            columns.append(
                [
                    "{} ({}–{})".format(*texts[3 * row : 3 * row + 3]) + "*" * bool(lacking[row])
                    if figure.is_known
                    else "–"
                    for row, figure in enumerate(figures)
                ]
            )
            if name == names[0]:
                header.append(tr("Share"))
                columns.append([_share(share) for share in sums.shares(main.state)[list(zones)]])
        return Listing("; ".join(filter(None, [title, partial])), header, list(zip(*columns)))

    @property
    def _zone_word(self) -> str:
        return (
            tr("Hexagon")
            if self._zones.kind == HEXAGONS
            else tr("District")
            if self._zones.shapes
            else self._zones.field
        )

    def _atlas(self, most: int) -> Iterator[Page]:
        main, zones = self._main, self._zones
        if not zones.shapes or zones.kind == HEXAGONS:
            return
        shown = [
            zone for zone in self._worst if main.sums.assessed[zone] and not zones.shapes[zone].isEmpty()
        ]
        if len(shown) > most:
            self._notes.say(
                f"The worst {most:,} of {len(shown):,} districts have a page of their own (--districts)."
            )
        for rank, zone in enumerate(shown[:most], 1):
            further = [
                each
                for result in self._summary.current[1:]
                if result.sums.assessed[zone]
                for each in headlines(result, zone=zone, with_states=False)
            ]
            yield Page(
                zones.names[zone],
                tr("Number {} of {} by {} with {}. {}").format(
                    rank, len(shown), main.noun, main.reaching, _coverage(main, zone)
                ),
                [
                    View(
                        [FOCUS, MAIN],
                        self._frames.around_shapes([zones.shapes[zone]], zones.crs),
                        MAIN,
                        focus=zone + 1,
                    )
                ],
                [*headlines(main, self._summary.currency, zone), *further],
                _bars(main, zone),
                _by_class(main, zone),
            )

    def _lifelines(self, kind: str) -> Iterator[Page]:
        for name, result in self._summary.results.items():
            if result.kind == kind and name != BEFORE:
                layers = [name, *self._outlines * (self._zones.kind != HEXAGONS), *[CONTEXT] * (name != MAIN)]
                title, listing = (
                    (tr("Bridges"), self._bridges) if kind == BRIDGES else (tr("Levees"), _levees)
                )
                view = View(layers, self._frames.around(result), name)
                yield Page(
                    title,
                    _coverage(result, WHOLE),
                    [view],
                    headlines(result),
                    _bars(result, WHOLE),
                    listing(result),
                )

    def _bridges(self, result: Summed) -> Listing:
        assets, names = result.assets, [*self._zones.names, "–"]
        closure, reached = assets.numbers("p_closed"), assets.exceedance[:, result.state - 1]
        rows = [
            [
                assets.texts("id")[row],
                names[result.zone[row]],
                *(_chance(each[row]) for each in (closure, reached)),
                amount_text(assets.numbers("days_mean")[row]),
            ]
            for row in worst_first(result)[:_MOST_ROWS]
        ]
        header = [tr("Bridge"), self._zone_word, tr("Closed"), _capital(result.reaching), tr("Repair days")]
        return Listing(tr("Likeliest to be closed"), header, rows, 2)

    def _ranked(self, name: str) -> Iterator[Page]:
        if (ranking := self._rankings.get(name)) is not None:
            extent = self._frames.around(self._main) if name == SENSORS else None
            layers = [
                name,
                *self._outlines * (self._zones.kind != HEXAGONS),
                CONTEXT,
            ]
            view = View(
                layers,
                self._frames.around_places(ranking.lon, ranking.lat, extent),
                name,
            )
            yield Page(ranking.title, ranking.lead, [view], listing=ranking.listing)

    def _change(self) -> Iterator[Page]:
        main, before = self._main, self._summary.results.get(BEFORE)
        extent = self._frames.around(main)
        if before is not None:
            outlines = self._outlines * (self._zones.kind != HEXAGONS)
            views = [
                View([*outlines, name], extent, name, label.format(result.assets.record.event, _made(result)))
                for name, result, label in (
                    (BEFORE, before, tr("Before: {}{}")),
                    (MAIN, main, tr("Now: {}{}")),
                )
            ]
            lead = tr("From {} to {}. Expected values, with their 5–95% ranges.").format(
                before.assets.name, main.assets.name
            )
            yield Page(tr("What has changed"), lead, views, listing=self._compared(before))
        elif has_change(main):
            change = main.assets.numbers("d_mean_ds")
            lead = tr(
                "Against the map from shaking alone, {} {} are worse by half a state or more, and {} better."
            )
            counts = (amount_text(np.nansum(main.assets.counts[sign * change >= 0.5])) for sign in (1, -1))
            view = View([*self._outlines, CHANGE], extent, CHANGE)
            yield Page(
                tr("What drifts and inspections changed"),
                lead.format(next(counts), main.noun, next(counts)),
                [view],
                listing=self._changes_by_zone(),
            )

    def _compared(self, before: Summed) -> Listing:
        main, counts = self._main, [each.sums.assessed[WHOLE] for each in (before, self._main)]
        rows = [[tr("Assessed"), *map(amount_text, counts), f"{counts[1] - counts[0]:+,.0f}"]]
        named = [(each.name, WHOLE, _capital(each.words)) for each in headlines(main)]
        key, count = f"e{main.state}", len(self._zones.names)
        moves = np.nan_to_num(np.abs(main.sums.figures[key][:count, 0] - before.sums.figures[key][:count, 0]))
        named += [
            (key, zone, f"{self._zones.names[zone]}: {main.reaching}")
            for zone in np.argsort(-moves)[: _MOST_ROWS * (count > 1)].tolist()
            if moves[zone]
        ]
        for name, zone, words in named:
            old, new = (each.sums.figure(name, zone) for each in (before, main))
            texts = [
                "{} ({})".format(*figure_texts(name, each, self._summary.currency)) if each.is_known else "–"
                for each in (old, new)
            ]
            size = figure_texts(name, Figure(*[abs(new.mean - old.mean)] * 3))[0]
            rows.append(
                [words, *texts, ("+" if new.mean > old.mean else "−" if new.mean < old.mean else "") + size]
            )
        return Listing(
            "",
            [tr("The whole, then the zones that changed most"), tr("Before"), tr("Now"), tr("Change")],
            rows,
        )

    def _changes_by_zone(self) -> Listing:
        main, count = self._main, len(self._zones.names)
        weighted = np.nan_to_num(main.assets.numbers("d_mean_ds") * main.assets.counts)
        changes = np.bincount(main.zone, weighted, count + 1)[:count] / np.maximum(
            main.sums.assessed[:count], 1e-9
        )
        seen = np.bincount(main.zone, main.assets.texts("seen") != "", count + 1)
        rows = [
            [
                self._zones.names[zone],
                amount_text(main.sums.assessed[zone]),
                amount_text(seen[zone]),
                f"{changes[zone]:+.2f}",
            ]
            for zone in np.argsort(-np.abs(changes))[:_MOST_ROWS]
            if main.sums.assessed[zone]
        ]
        return Listing(
            tr("Changed most"),
            [self._zone_word, tr("Assessed"), tr("Inspected"), tr("Change of mean state")],
            rows,
        )


def has_change(result: Summed) -> bool:
    return bool((np.abs(result.assets.numbers("d_mean_ds")) > 1e-6).any())


def _made(result: Summed) -> str:
    created = result.assets.record.created
    return f", {created[:16].replace('T', ' ')} UTC" if created else ""


def _coverage(result: Summed, zone: int) -> str:
    sums = result.sums
    text = tr("{} assessed").format(so_many(sums.assessed[zone], result.noun))
    text += f" ({amount_text(sums.length_km[zone])} km)" if sums.length_km[zone] else ""
    return text + (
        tr("; {} more not assessed, and in no figure.").format(amount_text(sums.missed[zone]))
        if sums.missed[zone]
        else "."
    )


def _bars(result: Summed, zone: int) -> Bars:
    states = [
        name.partition(" (")[0] if result.kind == LEVEES else name
        for name in all_states(result.assets.record.states)
    ]
    title = tr("{} in each state, with the 5–95% range").format(_capital(result.noun))
    return Bars(title, states, [result.sums.figure(f"ds{k}", zone) for k in range(len(states))])


def _groups(names: Sequence[str]) -> Iterator[tuple[str, Ints]]:
    distinct, which = np.unique(np.array(names, object), return_inverse=True)
    order = np.argsort(which.ravel(), kind="stable")
    return zip(distinct, np.split(order, np.cumsum(np.bincount(which.ravel()))[:-1]))


def _by_class(result: Summed, zone: int) -> Listing | None:
    assets = result.assets
    if "class" not in assets.columns:
        return None
    own = np.flatnonzero((result.zone == zone) & assets.is_counted)
    counts, chances = assets.counts[own], assets.exceedance[own, result.state - 1]
    sums = [
        (counts[rows] @ chances[rows], counts[rows].sum(), name)
        for name, rows in _groups(assets.texts("class")[own])
    ]
    rows = [
        [name or "–", amount_text(total), amount_text(reached), _share(reached / total)]
        for reached, total, name in sorted(sums, reverse=True)[:_MOST_ROWS]
        if total
    ]
    return Listing(tr("By type"), [tr("Type"), tr("Assessed"), _capital(result.reaching), tr("Share")], rows)


def _levees(result: Summed) -> Listing:
    assets = result.assets
    own = np.flatnonzero(assets.has_result)
    lengths, chances = assets.numbers(LENGTH)[own], assets.exceedance[own, result.state - 1]
    sums = [
        (chances[rows].max(), lengths[rows].sum(), lengths[rows] @ chances[rows], name)
        for name, rows in _groups(assets.texts("id")[own])
    ]
    rows = [
        [name or "–", amount_text(1000 * length), amount_text(1000 * reached), _chance(worst)]
        for worst, length, reached, name in sorted(sums, reverse=True)[:_MOST_ROWS]
    ]
    return Listing(
        tr("Likeliest to have {}").format(result.reaching),
        [tr("Levee"), tr("Length (m)"), tr("Expected (m)"), tr("Worst segment")],
        rows,
    )


def _chance(value: float) -> str:
    return "–" if np.isnan(value) else percent(value)


def _share(value: float) -> str:
    return (
        "–"
        if np.isnan(value)
        else "<1%"
        if 0 < value < 0.005
        else ">99%"
        if 0.995 <= value < 1
        else f"{value:.0%}"
    )


def _capital(words: str) -> str:
    words = tr(words)
    return words[:1].upper() + words[1:]
