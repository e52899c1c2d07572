"""Concrete frames against the benchmark frame, in the same run, under Friuli times 1.5."""

import time
from statistics import median

from threadpoolctl import threadpool_limits

import quakerose
import quakerose.engine.modes  # loads the BLAS whose threads are limited below
from quakerose.examples import example_text

SIZES = [(4, 3), (8, 4), (12, 5), (20, 6)]  # storeys, bays each way
ROUNDS, SAMPLES = 5, 96


def cpu(job):
    started = time.process_time()
    job()
    return time.process_time() - started


def per_analysis(model, record, count=32):
    options = {"angles_deg": range(count), "scale": 1.5, "workers": 1}
    return cpu(lambda: quakerose.sweep(model, record, **options)) / count


def resized(storeys, bays):
    """More of the same members and floors. Without gravity, which they could not carry."""
    text = example_text("dissimilar-frame").replace("[3.0, 3.0, 3.0, 3.0]", str([3.0] * storeys))
    text = text.replace("[5.0, 5.0, 5.0]", str([5.0] * bays)).replace('"upper"', '"lower"')
    return quakerose.Model(text + "[analysis]\ngravity = false", "resized")


def main():
    record = quakerose.read_record("RSN125")
    plain, concrete = (
        quakerose.Model(example_text(n), n) for n in ("benchmark-frame", "dissimilar-frame")
    )
    times = [
        (per_analysis(plain, record), per_analysis(concrete, record)) for _ in range(ROUNDS + 1)
    ][1:]
    print(f"dissimilar-frame costs {median(b / a for a, b in times):.2f} times benchmark-frame.")

    text = example_text("dissimilar-frame").replace("_mpa = 25", "_mpa = 25\ncov = 0.1")
    uncertain = quakerose.Model(text.replace("_mpa = 460", "_mpa = 460\ncov = 0.1"), "uncertain")
    building = cpu(lambda: all(uncertain.sample(n).plan() for n in range(1000))) / 1000
    again = cpu(lambda: all(uncertain.sample(n).plan() for n in range(SAMPLES)))
    options = {"angles_deg": [0], "scale": 1.5, "samples": SAMPLES, "workers": 1}
    whole = cpu(lambda: quakerose.sweep(uncertain, record, **options))
    print(
        f"Each of 1,000 samples takes {building * 1e3:.0f} ms to build, "
        f"and {(whole - again) / SAMPLES * 1e3:.0f} ms to analyse."
    )

    print(
        "\n| Storeys | Bays | Members | Step | CPU | Per member | Per member and step |\n"
        + "|---" * 7
        + "|"
    )
    for storeys, bays in SIZES:
        model = resized(storeys, bays)
        plan, members, seconds = (
            model.frame.plan(False),
            len(model.frame.settings),
            per_analysis(model, record, 16),
        )
        steps = record.duration_s / plan.step + plan.free_steps
        cells = [
            storeys,
            f"{bays} × {bays}",
            f"{members:,}",
            f"{plan.step * 1e3:.1f} ms",
            f"{seconds * 1e3:,.0f} ms",
        ]
        cells += [f"{seconds / members * 1e3:.2f} ms", f"{seconds / members / steps * 1e9:.0f} ns"]
        print("|", " | ".join(map(str, cells)), "|")


if __name__ == "__main__":
    with threadpool_limits(1):  # as inside a sweep
        main()
