"""Two bays of `si-frame` against their OpenSees export: ten records and a pushover.

Each record is cut to the 4 s round its peak, since OpenSees takes a minute even for that.
"""

import runpy
import tempfile
from pathlib import Path

import numpy as np

import quakerose
from quakerose.examples import example_text

model = quakerose.Model(example_text("si-frame").replace("4.5, 4.5, 4.5, 4.5", "4.5, 4.5"), "si")
with tempfile.TemporaryDirectory() as folder:
    (script := Path(folder) / "frame.py").write_text(quakerose.export_opensees(model))
    theirs = runpy.run_path(str(script))

strength = max(theirs["push"]([1.0] * 4, 0.035, 700)["base_shear_kn"])
ours = quakerose.pushover(model, pattern="uniform")["peak_base_shear_kn"].item()
print(f"Pushover strength: {ours:.1f} kN, OpenSees {strength:.1f} kN")

misses = []
for name, whole in list(quakerose.builtin_records().items())[:10]:
    start = max(0, np.abs(whole.first_m_s2).argmax() - round(1.5 / whole.dt_s))
    pair = 1.5 * whole.at_angle()[:, start : start + round(4 / whole.dt_s)]
    ours = quakerose.sweep(model, quakerose.Record(*pair, whole.dt_s), angles_deg=[0])[
        "midr"
    ].item()
    midr = theirs["shake"](*pair, whole.dt_s)["midr"]
    misses.append(abs(ours / midr - 1))
    print(f"{name}: MIDR {ours:.3%}, OpenSees {midr:.3%}", flush=True)
print(f"Median miss {np.median(misses):.1%}, largest {max(misses):.1%}")
