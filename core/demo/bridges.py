"""The demo city's bridges: mostly concrete box girders with components, and every fourth of steel."""

from __future__ import annotations

from typing import Any

_SKEWS = (0, 20, 0, 35, 10)
_BEARINGS = ((400, 8, 14, 700), (250, 8, 18, 450), (300, 7, 13, 500), (220, 7, 20, 300))


def bridge_attributes(index: int, year: int, spans: int, length_m: float) -> dict[str, Any]:
    is_steel, era = index % 4 == 3, 1 + (year > 1970) + (year > 1990)
    return {
        "id": f"BR{index + 1}",
        "bridge_type": None if is_steel else f"E{era}.S3P.{'C1.D' if index % 2 else 'C2P.S.TCB'}.Circ",
        "material": "steel" if is_steel else "concrete continuous",
        "design": "girder" if is_steel else "box girder",
        "YearBuilt": year,
        "NumOfSpans": spans,
        "max_span_m": round(length_m / spans, 1),
        "skew": _SKEWS[index % len(_SKEWS)],
    }


def isolator_attributes(index: int, bridge: str) -> dict[str, Any]:
    """Squat and slender bearings in turn."""
    width, layer, layers, force = _BEARINGS[index % len(_BEARINGS)]
    sizes = {"width_mm": width, "layer_mm": layer, "layers": layers, "force_kn": force}
    return {"id": f"I{index + 1}", "bridge": bridge, **sizes, "period_s": 2.0}
