"""The units that fields' names state."""

import pytest

from shakewise.core.errors import InputError
from shakewise.core.units import LENGTH, PRESSURE, unit_of


@pytest.mark.parametrize(
    ("field", "units", "factor"),
    [
        ("sway", LENGTH, 1),
        ("sway_m", LENGTH, 1000),
        ("sway_metres", LENGTH, 1000),
        ("Sway (meters)", LENGTH, 1000),
        ("sway [centimetres]", LENGTH, 10),
        ("sway_millimeters", LENGTH, 1),
        ("sway_feet", LENGTH, 304.8),
        ("load (kN/m²)", PRESSURE, 0.001),
        ("load (kN/m2)", PRESSURE, 0.001),
    ],
)
def test_a_unit_is_read_in_any_usual_spelling(field, units, factor):
    assert units[unit_of(field, units)] == factor


def test_an_unknown_unit_in_brackets_is_refused():
    with pytest.raises(InputError, match="'yd', which is not known"):
        unit_of("sway (yd)", LENGTH)
