"""One entry point for writing a model, which picks the format."""

import csv
import gzip
import io
import json
import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, BinaryIO

import numpy as np

from nsdplang.errors import NsdpError
from nsdplang.files.writing import StrPath, replacing, write_text
from nsdplang.sparse.lines import Sink
from nsdplang.sparse.lp import write_lp
from nsdplang.sparse.model import SparseModel
from nsdplang.sparse.mps import write_mps
from nsdplang.sparse.names import anonymous_names, readable_names

FORMATS = ("mps", "fixed-mps", "lp", "npz")

_LONGEST_COMMENT = 70  # fixed MPS lines end at column 80


def format_of(target: StrPath | BinaryIO, format: str | None) -> str:
    if format is None and isinstance(target, str | os.PathLike):
        format = os.path.splitext(os.fspath(target).lower().removesuffix(".gz"))[1][1:]
        if format not in FORMATS:
            raise NsdpError(f"cannot tell a format from {os.fspath(target)}: end the name in .mps, .lp or .npz")
    if format not in (*FORMATS, None):
        raise NsdpError(f"unknown format {format!r}: choose from {', '.join(FORMATS)}")
    return format or "mps"


def write_model(
    model: SparseModel,
    target: StrPath | BinaryIO,
    format: str | None = None,
    *,
    anonymous: bool = False,
    comments: Sequence[str] = (),
) -> None:
    """Write to a path (compressed if it ends in .gz) or to a binary stream."""
    format = format_of(target, format)
    naming = anonymous_names if anonymous or format == "fixed-mps" else readable_names
    with _opened(target) as stream, ThreadPoolExecutor(1) as pool:
        names = pool.submit(naming, model).result
        if format == "npz":
            stream.write(_as_npz(model, comments, column_names=names().columns, row_names=names().rows))
            return
        for comment in comments:
            text = ascii(comment)[1:-1][:_LONGEST_COMMENT].replace("\\", "/")
            stream.write((f"\\ {text}\n" if format == "lp" else f"* {text}\n").encode())
        if format == "lp":
            write_lp(stream, model, names)
        else:
            write_mps(stream, model, names, fixed=format == "fixed-mps")


def write_name_table(model: SparseModel, path: StrPath) -> None:
    """A CSV file that gives the readable name for each short one."""
    short, full, text = anonymous_names(model), readable_names(model), io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    table.writerow(["short", "name"])
    for own, other in ((short.columns, full.columns), (short.rows, full.rows)):
        table.writerows(zip(own.astype(str).tolist(), other.astype(str).tolist(), strict=True))
    write_text(path, text.getvalue())


@contextmanager
def _opened(target: StrPath | BinaryIO) -> Iterator[Sink]:
    if not isinstance(target, str | os.PathLike):
        yield target
        return
    with replacing(target) as stream:
        if os.fspath(target).lower().endswith(".gz"):
            with gzip.GzipFile("", "wb", compresslevel=3, fileobj=stream, mtime=0) as packed:
                yield packed
        else:
            yield stream


def _as_npz(model: SparseModel, comments: Sequence[str], **names: Any) -> bytes:
    """The matrix is stored under the keys that scipy.sparse.load_npz reads."""
    matrix, buffer = model.A, io.BytesIO()
    arrays: dict[str, Any] = {
        "format": b"csc",
        "shape": matrix.shape,
        "_is_array": True,
        "comment": "\n".join(comments),
    }
    arrays |= {"data": matrix.data, "indices": matrix.indices, "indptr": matrix.indptr}
    for name in ("c", "row_lower", "row_upper", "col_lower", "col_upper", "integrality"):
        arrays[name] = getattr(model, name)
    arrays |= {key: texts.astype(str) for key, texts in names.items()}
    for side, blocks in (("column", model.column_blocks), ("row", model.row_blocks)):
        arrays[f"{side}_blocks"] = json.dumps({block.name: [block.start, block.start + block.size] for block in blocks})
    np.savez_compressed(buffer, **arrays)
    return buffer.getvalue()
