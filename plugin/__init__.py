"""Everything that knows QGIS. It converts, runs and displays; the science is in `core`."""
