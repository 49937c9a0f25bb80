"""A city model that learns from sensors and inspections."""
