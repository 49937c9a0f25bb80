"""Users' text in charts."""

from __future__ import annotations

import textwrap


def literal(text: str) -> str:
    """A pair of dollar signs would be read as mathematics."""
    return text.replace("$", r"\$")


def wrapped(lines: list[str], width: int) -> str:
    return literal("\n".join(part for line in lines for part in textwrap.wrap(line, width)))
