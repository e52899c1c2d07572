"""The benchmark frame under the whole Friuli pair times 1.5, here and in OpenSees.

Our time is all the CPU of a `sweep` over 192 angles, divided by 192. Rounds alternate between
the two programs, so that a busy machine slows both; medians are reported.
"""

import json
import os
import platform
import subprocess
import sys
import tempfile
import time
from statistics import median

import quakerose

ANGLES, SCALE, ROUNDS = range(192), 1.5, 3
TARGETS = {
    "this processor": {},
    "AVX2": {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,+fma"},
    "SSE2": {"NUMBA_CPU_NAME": "x86-64", "NUMBA_CPU_FEATURES": "+sse2"},
}


def time_sweeps(workers):
    """CPU seconds an analysis, wall seconds and MIDR, for each count of workers."""
    with tempfile.TemporaryDirectory() as folder:
        model = quakerose.read_model(quakerose.new("benchmark-frame", folder))
    record, timings = quakerose.read_record("RSN125"), []
    quakerose.sweep(model, record, angles_deg=[0])  # compile
    for count in workers:
        cpu, wall = time.process_time(), time.perf_counter()
        result = quakerose.sweep(model, record, angles_deg=ANGLES, scale=SCALE, workers=count)
        cpu, wall = time.process_time() - cpu, time.perf_counter() - wall
        timings.append((cpu / len(ANGLES), wall, float(result["midr"][0])))
    return timings


def in_process(target, *workers):
    arguments = [sys.executable, __file__, *map(str, workers)]
    return json.loads(subprocess.check_output(arguments, env=os.environ | TARGETS[target]))


def main():
    import opensees_frame

    record = quakerose.read_record("RSN125")
    targets = list(TARGETS)[: None if platform.machine() in ("x86_64", "AMD64") else 1]
    theirs, ours, gains = [], {target: [] for target in targets}, []
    for _ in range(ROUNDS):
        theirs.append(opensees_frame.analyse(SCALE * record.at_angle(0), record.dt_s))
        for target in targets:
            ours[target] += in_process(target, 1)
        walls = [wall for _, wall, _ in in_process(targets[0], 1, 2, 2, 1)]
        gains.append((walls[0] + walls[3]) / (walls[1] + walls[2]))

    baseline = median(seconds for _, seconds in theirs)
    print("| Program | CPU for one analysis | Ratio | MIDR |\n|---|---|---|---|")
    print(f"| OpenSees | {baseline:.1f} s | 1 | {theirs[0][0]:.5f} |")
    for target, timings in ours.items():
        cpu = median(seconds for seconds, _, _ in timings)
        figures = f"{cpu * 1e3:.1f} ms | {baseline / cpu:,.0f} | {timings[0][2]:.5f}"
        print(f"| quakerose, {target} | {figures} |")
    print(f"\nTwo workers are {median(gains):.2f} times as fast as one.")


if __name__ == "__main__":
    if sys.argv[1:]:
        print(json.dumps(time_sweeps(map(int, sys.argv[1:]))))
    else:
        main()
