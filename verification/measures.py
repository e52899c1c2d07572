"""The whole comparison with providers' values, as docs/measures.md reports it.

QUAKEROSE_TEST_DATA names the folder of their files. It takes about a minute.
"""

import os
import sys
import tempfile
from pathlib import Path

import numpy as np

import quakerose

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import providers


def show(label, misses):
    sizes = 100 * np.abs(np.asarray(misses, dtype=float))
    sizes = sizes[np.isfinite(sizes)]
    figures = (np.median(sizes), np.percentile(sizes, 95), sizes.max())
    print(f"{label:44}{sizes.size:7}" + "".join(f"{each:9.3f}" for each in figures))


def main(data):
    print(f"{'miss in %':44}{'values':>7}{'median':>9}{'95 %':>9}{'largest':>9}")
    show("PEER, RotD50, band-limited", providers.peer(data, interpolation="band-limited"))
    show("PEER, RotD50", peer := providers.peer(data))
    worst = peer.abs().max(axis=1)
    for number in worst.index[worst > 0.01]:
        period = peer.loc[number].abs().idxmax()
        print(f"  RSN{number}: {100 * peer.loc[number, period]:+.1f} % at {period:g} s")
    for label, misses in zip(("peak motions", "spectra"), providers.boore(data), strict=True):
        show(f"Boore, {label}", misses)
    show("ESM", providers.esm(data))
    show("ITACA, 5 to 30 %", [providers.itaca(data, z) for z in (0.05, 0.07, 0.1, 0.2, 0.3)])
    for name in ("H1", "H2"):
        show(f"ITACA, 2 %, {name}", providers.itaca(data, 0.02).filter(like=name, axis=0))
    scalars, sa = providers.ucgmsim(data)
    for name in scalars:
        show(f"ucgmsim, {name}", scalars[name])
    show("ucgmsim, spectra from 1 s", sa.loc[:, 1.0:])
    show("ucgmsim, spectra under 1 s", sa.loc[:, :0.999])
    both = [providers.seismosignal(data, name) for name in providers.SEISMOSIGNAL]
    for label, misses in zip(
        ("displacement", "acceleration"), zip(*both, strict=True), strict=True
    ):
        show(f"SeismoSignal, {label}", np.concatenate([each.values.ravel() for each in misses]))
    with tempfile.TemporaryDirectory() as folder:
        print(quakerose.library(data / "records", index=Path(folder) / "index.sqlite"))


if __name__ == "__main__":
    main(Path(os.environ["QUAKEROSE_TEST_DATA"]))
