"""Spreadsheets, read by GDAL as rows of text and then treated like any other table."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path

from osgeo import gdal

from ...core.errors import InputError
from ...core.formats.delimited import SAMPLE_ROWS, find_header
from ...core.formats.table import Table
from ..compat import gdal_errors

SPREADSHEET_SUFFIXES = (".xlsx", ".ods")
_RAW_CELLS = {
    f"OGR_{driver}_{option}": value
    for driver in ("XLSX", "ODS")
    for option, value in (("HEADERS", "DISABLE"), ("FIELD_TYPES", "STRING"))
}


def read_spreadsheet(path: Path, known_columns: Collection[str]) -> Table:
    """Read the first sheet that has a header and rows."""
    try:
        sheets = _sheets(path)
    except RuntimeError as error:
        raise InputError(f"{path.name} cannot be read ({error}). Save it again, or as CSV.") from None
    for name, rows in sheets.items():
        index = find_header(rows[:SAMPLE_ROWS], known_columns)
        if index is not None and index + 1 < len(rows):
            table = Table.from_rows(path.name, rows[index], enumerate(rows[index + 1 :], index + 2))
            if len(sheets) > 1:
                table.notes.warn(f"{path.name} has {len(sheets)} sheets, and only '{name}' was read.")
            return table
    raise InputError(f"{path.name} has no sheet with column names above rows. Add them.")


def _sheets(path: Path) -> dict[str, list[list[str]]]:
    for option, value in _RAW_CELLS.items():
        gdal.SetThreadLocalConfigOption(option, value)
    try:
        with gdal_errors():
            dataset = gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR)
            sheets = {
                sheet.GetName(): [
                    [row.GetFieldAsString(i) for i in range(row.GetFieldCount())] for row in sheet
                ]
                for sheet in map(dataset.GetLayer, range(dataset.GetLayerCount()))
            }
    finally:
        for option in _RAW_CELLS:
            gdal.SetThreadLocalConfigOption(option, None)
    return {name: rows for name, rows in sheets.items() if rows}
