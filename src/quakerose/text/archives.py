"""Zip archives, with limits on what they may expand to."""

from __future__ import annotations

import contextlib
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from quakerose.errors import InputError, bad_input
from quakerose.text.decoding import check_file_size

MOST_MEMBERS = 200_000
MOST_EXPANSION = 200  # accelerograms as text shrink 3 to 20 times
_HARMLESS_BYTES = 20e6  # so little may expand by any factor
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, ValueError)


@contextlib.contextmanager
def _refusing_damage(source: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE:
        raise bad_input(source, "the archive is damaged", "Download it again") from None
    except RuntimeError:
        cause = "the archive is encrypted, or packed by an unusual method"
        raise bad_input(source, cause, "Unpack it first") from None


def open_archive(file: Path | IO[bytes], size: int, source: str) -> zipfile.ZipFile:
    """Open an archive of `size` bytes, unless its directory shows it to be beyond the limits."""
    with _refusing_damage(source):
        archive = zipfile.ZipFile(file)
    members = archive.infolist()
    expanded = sum(member.file_size for member in members)
    if len(members) > MOST_MEMBERS or expanded > max(_HARMLESS_BYTES, MOST_EXPANSION * size):
        archive.close()
        cause = f"the archive would expand to {expanded / 1e6:,.0f} MB in {len(members):,} files"
        limits = f"The limits are {MOST_EXPANSION} times its size and {MOST_MEMBERS:,} files"
        raise bad_input(source, cause, f"{limits}: unpack what you need")
    return archive


def read_member(
    archive: zipfile.ZipFile, member: zipfile.ZipInfo, limit_mb: float, source: str
) -> bytes:
    check_file_size(member.file_size, limit_mb, source)
    with _refusing_damage(source), archive.open(member) as stream:
        return stream.read(member.file_size + 1)  # bounded, whatever the directory claimed
