"""miniSEED counts, turned to m/s² by the sensitivity in a StationXML file of the same folder.

An accelerometer's response is flat far beyond the band of engineering interest, so that nothing
is deconvolved. Other sensors are refused.
"""

from __future__ import annotations

import io
import re
from typing import Any

import numpy as np

from quakerose.errors import bad_input
from quakerose.records.component import Component, Station, check_size, labelled
from quakerose.records.formats.header import MEAN_REMOVED, position
from quakerose.records.formats.options import Options
from quakerose.records.formats.seismic import direction, parsing
from quakerose.units import acceleration_unit


def recognises(content: bytes) -> bool:
    return bool(re.match(rb"[\d \0]{6}[DRQM][ \0][\w \0-]{12}", content)) and b"\0" in content[:64]


def _description(trace: Any, options: Options) -> Any:
    """The StationXML channel that recorded this trace, at that time."""
    import obspy

    stats = trace.stats
    for name, content in options.beside("*.xml"):
        if b"FDSNStationXML" not in content[:2000] or stats.station.encode() not in content:
            continue
        if b"<!DOCTYPE" in content:
            raise bad_input(name, "StationXML may not have a DOCTYPE", "Download it again")
        with parsing("StationXML", name):
            inventory = obspy.read_inventory(io.BytesIO(content), format="STATIONXML")
            found = inventory.select(*trace.id.split("."), time=stats.starttime)
        for channel in (each for network in found for station in network for each in station):
            sensitivity = channel.response and channel.response.instrument_sensitivity
            if sensitivity and sensitivity.value:
                return channel
    cause = f"it holds counts, and no StationXML file beside it gives the sensitivity of {trace.id}"
    raise bad_input(options.source, cause, "Put the station's .xml file in the same folder")


def _channel(trace: Any, options: Options) -> Component:
    channel, stats = _description(trace, options), trace.stats
    sensitivity = channel.response.instrument_sensitivity
    if (unit := acceleration_unit(str(sensitivity.input_units))) is None:
        cause = f"{trace.id} measures {sensitivity.input_units}, not acceleration"
        raise bad_input(options.source, cause, "Give the accelerometer's channels, such as HNE")
    counts = np.asarray(trace.data, dtype=np.float64)
    label, known = direction(stats.channel, channel.azimuth, channel.dip, options.source)
    return labelled(
        (counts - counts.mean()) / sensitivity.value * options.factor(unit),
        options.step(float(stats.delta)),
        options.source,
        label,
        start_s=float(stats.starttime.timestamp),
        station=Station(
            f"{stats.network}.{stats.station}",
            *position(float(channel.latitude), float(channel.longitude)),
        ),
        corrected=False,
        processing=(MEAN_REMOVED,),
        recording=trace.id[:-1],
        **known,
    )


def read(content: bytes, options: Options) -> list[Component]:
    with parsing("miniSEED", options.source):
        import obspy

        headers = obspy.read(io.BytesIO(content), format="MSEED", headonly=True)
        for each in headers:
            check_size(each.stats.npts, options.source)
        if len(content) % min(each.stats.mseed.record_length for each in headers):
            raise bad_input(options.source, "the file is cut short", "Get it again")
        traces = obspy.read(io.BytesIO(content), format="MSEED").merge(-1)
        traces = [trace for trace in traces if trace.data.dtype.kind in "if"]
    names = [trace.id for trace in traces]
    if not names or len(set(names)) < len(names):
        cause = "a channel has gaps or overlaps" if names else "the file holds no samples"
        raise bad_input(options.source, cause, "Get a complete copy")
    return [_channel(trace, options) for trace in traces]
