"""Zip archives, which workbooks and maps come in, within limits on what they unpack to."""

import io
import zipfile

from nsdplang.errors.diagnostics import Span
from nsdplang.importers.findings import Findings

MAX_UNPACKED_BYTES = 200_000_000
MAX_PARTS = 2000


def is_archive(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def open_archive(data: bytes, noun: str, span: Span, findings: Findings) -> zipfile.ZipFile:
    """One whose parts are safe to read whole. If it is damaged, this raises whatever zipfile does."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    parts = archive.infolist()
    # zipfile stops at a part's stated size, so the sum of them can be trusted.
    if len(parts) > MAX_PARTS or sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
        limit = f"{MAX_UNPACKED_BYTES // 10**6} MB or {MAX_PARTS:,} parts"
        raise findings.fatal("E506", f"the {noun} unpacks to more than the limit of {limit}", span)
    for part in parts:
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise zipfile.BadZipFile(part.filename)  # the others are unpacked without a bound
        with archive.open(part) as stream:
            while stream.read(1 << 20):  # in bounded steps, to fail here if the stated size is a lie
                pass
    return archive
