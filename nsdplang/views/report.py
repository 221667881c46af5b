"""Writing a verified design to the kind of file that its name asks for."""

import os
import warnings

from nsdplang.design import Result
from nsdplang.errors import NsdpError
from nsdplang.files.writing import StrPath, check_writable, write_text
from nsdplang.spec import Spec
from nsdplang.views.geojson import check_positions, geojson
from nsdplang.views.map import draw
from nsdplang.views.overview import Overview, overview_of
from nsdplang.views.page import page
from nsdplang.views.tables import TABLES, table_csv

_KINDS = {".html": "page", ".htm": "page", ".svg": "drawing", ".csv": "table", ".geojson": "features"}


def write_report(spec: Spec, result: Result, path: StrPath, *, table: str | None = None) -> None:
    """Write a page (.html), a drawing (.svg), GIS features (.geojson), one table (.csv), or all into a folder.

    Raises DesignError, and writes nothing, unless the result holds a sound design.
    """
    kind = report_kind(path, table)
    view = overview_of(spec, result)
    if kind == "features" and (warning := check_positions(spec)):
        warnings.warn(warning, stacklevel=2)
    write_view(view, kind, path, table)


def write_view(view: Overview, kind: str, path: StrPath, table: str | None) -> None:
    if kind == "page":
        write_text(path, page(view))
    elif kind == "drawing":
        write_text(path, f'<?xml version="1.0" encoding="UTF-8"?>\n{draw(view)}\n')
    elif kind == "features":
        write_text(path, geojson(view))
    elif kind == "table":
        write_text(path, table_csv(view, table or "placements"))
    else:
        try:
            os.makedirs(path, exist_ok=True)
        except OSError as error:
            raise NsdpError(f"cannot write {os.fspath(path)}: {error.strerror}") from error
        for name, file in table_files(path).items():
            write_text(file, table_csv(view, name))


def table_files(folder: StrPath) -> dict[str, str]:
    return {name: os.path.join(folder, f"{name}.csv") for name in TABLES}


def report_kind(path: StrPath, table: str | None) -> str:
    """What this path is to hold. Raises NsdpError if it cannot be written."""
    name = os.fspath(path)
    folder = os.path.isdir(name) or name.endswith(("/", os.sep))
    kind = "folder" if folder else _KINDS.get(os.path.splitext(name)[1].lower())
    if kind is None:
        raise NsdpError(
            f"cannot tell what to write to {name}: end it with .html, .svg or .csv, with .geojson for a GIS, "
            "or with / for every table"
        )
    if table is not None and kind != "table":
        raise NsdpError(f"a table is written to a .csv file, not to {name}")
    if table is not None and table not in TABLES:
        raise NsdpError(f"there is no table {table}; choose from {', '.join(TABLES)}")
    if not os.path.isdir(name):
        check_writable(name)
    return kind
