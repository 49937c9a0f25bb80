"""Reading what an inspector wrote as a range of damage states."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..errors import InputError
from ..names import listed
from .journal import Event

WITHDRAWN = "withdrawn"
_NO_DAMAGE = ("none", "no damage", "undamaged")
_RANGE = re.compile(r"(?:ds?)?\s*(\d+)(?:[.,]0+)?(?:\s*[-–]\s*(?:ds?)?\s*(\d+))?")


class StateWords:
    """Numbers, `DS2`, ranges such as `2-3`, the states' names, and tags. `tags` are as in `red=3-4`.

    A tag keeps its meaning in `earlier` events, unless it is given another; `changed` lists those.
    """

    def __init__(
        self, states: Sequence[str], tags: Sequence[str] = (), earlier: Sequence[Event] = ()
    ) -> None:
        self._count = count = len(states)
        self._words = dict.fromkeys(_NO_DAMAGE, (0, 0))
        self._words |= {name.casefold(): (number, number) for number, name in enumerate(states, 1)}
        self.tags: dict[str, tuple[int, int]] = {}
        if count >= 4:
            self.tags = {"green": (0, 1), "yellow": (2, count - 2), "red": (count - 1, count)}
        given = {}
        for tag in tags:
            word, _, meaning = (part.strip().casefold() for part in tag.partition("="))
            if not word or (found := self._plain(meaning)) is None:
                raise InputError(
                    f"The tag '{tag}' (--tags) is not understood. Write it as red=3-4, within 0 to {count}."
                )
            given[word] = found
        used = {
            (" ".join(each.seen.casefold().split()), each.low, each.high)
            for event in earlier
            for each in event.inspections.values()
        }
        remembered = {
            word: (low, high) for word, low, high in sorted(used) if self._plain(word) != (low, high)
        }
        self.changed = sorted(
            {word for word, *states in used if given.get(word, tuple(states)) != tuple(states)}
        )
        self.tags = {**remembered, **given} if given else {**self.tags, **remembered}

    def range_of(self, text: str) -> tuple[int, int] | None:
        word = " ".join(text.casefold().split())
        return self.tags.get(word) or self._plain(word)

    def tags_text(self) -> str:
        return ", ".join(f"{tag}={low}" + f"-{high}" * (high > low) for tag, (low, high) in self.tags.items())

    def advice(self) -> str:
        return (
            f"Give 0 to {self._count}, a range such as 0-1, or one of "
            f"{listed([*self._words, *self.tags], 20)}; or say what your tags mean (--tags green=0,red=1)"
        )

    def _plain(self, word: str) -> tuple[int, int] | None:
        if word in self._words:
            return self._words[word]
        match = _RANGE.fullmatch(word)
        low, high = (int(match[1]), int(match[2] or match[1])) if match else (1, 0)
        return (low, high) if low <= high <= self._count else None
