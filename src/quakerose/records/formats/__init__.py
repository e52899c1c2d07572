"""File formats, one module each. The first that recognises a file's content reads it."""

from __future__ import annotations

from typing import Protocol

from quakerose.records.component import Component
from quakerose.records.formats import columns, peer
from quakerose.records.formats.options import Options


class Format(Protocol):
    def recognises(self, text: str) -> bool: ...

    def read(self, text: str, options: Options) -> list[Component]: ...


FORMATS: tuple[Format, ...] = (peer, columns)
