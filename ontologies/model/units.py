"""The units of mass, energy, volume and length, and their exact sizes."""

from decimal import Decimal
from typing import NamedTuple


class Unit(NamedTuple):
    dimension: str
    size: Decimal
    """In the dimension's base unit."""


# The first of each dimension is its base unit. Spoons, cups and gallons are those of the US.
_SIZES = {
    "mass": {
        "g": "1", "kg": "1e3", "mg": "1e-3", "µg": "1e-6", "t": "1e6",
        "oz": "28.349523125", "lb": "453.59237",
    },
    "energy": {"J": "1", "kJ": "1e3", "kcal": "4184", "kWh": "3.6e6", "Wh": "3600"},
    "volume": {
        "ml": "1", "l": "1e3", "m³": "1e6", "cl": "10", "dl": "100",
        "cup": "236.5882365", "fl oz": "29.5735295625", "tsp": "4.92892159375",
        "tbsp": "14.78676478125", "pt": "473.176473", "qt": "946.352946", "gal": "3785.411784",
    },
    "length": {
        "m": "1", "cm": "1e-2", "mm": "1e-3", "km": "1e3",
        "in": "0.0254", "ft": "0.3048", "yd": "0.9144", "mi": "1609.344",
    },
}  # fmt: skip

UNITS = {
    symbol: Unit(dimension, Decimal(size))
    for dimension, sizes in _SIZES.items()
    for symbol, size in sizes.items()
}
BASE = {dimension: next(iter(sizes)) for dimension, sizes in _SIZES.items()}
"""The unit of each dimension's magnitudes."""
