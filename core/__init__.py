"""The science: arrays in, typed results out. Nothing here imports QGIS, Qt or matplotlib."""
