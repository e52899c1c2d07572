"""Hysteresis laws, one file each."""

from quakerose.engine.laws.bilinear import Bilinear
from quakerose.engine.laws.elastic import Elastic
from quakerose.engine.laws.law import Law
from quakerose.engine.laws.peak_oriented import PeakOriented

__all__ = ["Bilinear", "Elastic", "Law", "PeakOriented"]
