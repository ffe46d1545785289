"""A result's series as a table: a row for each sample, a column for each number."""

import csv
import re

import numpy as np

from cadlink.exporters.output.folder import OutputFolder
from cadlink.exporters.tables.series import Series, series_of
from cadlink.solver.results import Result

__all__ = ["write_csv"]

#: Rows turned into text at a time.
CHUNK = 2000
_ASCII = str.maketrans({"·": "*", "²": "^2"})
#: Where a spreadsheet that splits at semicolons, tabs or line ends would see a formula begin.
_FORMULA = re.compile(r"(?<=[;\t\r\n])(?=[\s\"]*[=+@-])")


def write_csv(out: OutputFolder, name: str, result: Result) -> None:
    """Write the series of a result as a CSV table. An undefined value is an empty cell."""
    found = series_of(result)
    headings = [heading for series in found for heading in _headings(series)]
    # Excel reads UTF-8 only after a byte order mark, and other programs prefer none.
    encoding = "utf-8" if "".join(headings).isascii() else "utf-8-sig"
    with out.stage(name).open("w", encoding=encoding, errors="replace", newline="") as stream:
        csv.writer(stream).writerow(headings)
        for start in range(0, len(found[0].values), CHUNK):
            block = np.column_stack([series.values[start : start + CHUNK] for series in found])
            block = np.where(np.isfinite(block), block + 0.0, np.nan)
            row = ",".join(["%.12g"] * len(headings)) + "\r\n"
            stream.write((row * len(block) % tuple(block.ravel().tolist())).replace("nan", ""))


def _headings(series: Series) -> list[str]:
    """Each begins with a key of the result's own, so that no name can begin a formula."""
    path = _FORMULA.sub("'", ".".join(series.keys))
    unit = f" [{series.unit.translate(_ASCII)}]" if series.unit else ""
    return [
        path + axis + unit for axis in ([""] if series.values.ndim == 1 else [".x", ".y", ".z"])
    ]
