import ast

import pytest
from support import edited, friuli_pulse, json_of, model_of, python

from quakerose import export_opensees, modes, sweep

SMALL = edited(
    "benchmark-frame",
    ("bays_x_m = [5.0, 5.0, 5.0]", "bays_x_m = [4.0, 6.0]"),
    ("bays_y_m = [5.0, 5.0, 5.0]", "bays_y_m = [5.0]"),
    ("mass_t = 97.48\npolar_mass_t_m2 = 3655", "mass_t = 30"),
    ('law = "peak-oriented"\nhardening', 'law = "bilinear"\nhardening'),
    ('kind = "mass"', 'kind = "rayleigh"'),
    ("coefficient_per_s = 0.7854", "periods_s = [0.8, 0.2]"),
)


@pytest.mark.parametrize("text", [edited("benchmark-frame"), SMALL], ids=["benchmark", "rayleigh"])
def test_the_script_agrees_in_openseespy(opensees, text, tmp_path):
    """Periods within 0.5 %, and drifts and floor accelerations within 3 %."""
    model, record = model_of(text), friuli_pulse()
    (tmp_path / "frame.py").write_text(export_opensees(model, record, angle_deg=30, scale=1.5))
    theirs = json_of(python(tmp_path / "frame.py"))
    ours = sweep(model, record, angles_deg=[30], scale=1.5).isel(angle_deg=0)
    assert ours["hysteretic_energy_kj"] > 10
    assert modes(model)["period_s"].values == pytest.approx(theirs["periods_s"], rel=0.005)
    for name in ("midr", "drift", "roof_displacement_m", "floor_acceleration_g"):
        assert ours[name].values == pytest.approx(theirs[name], rel=0.03)


def test_a_name_stays_text():
    name = '"""\nimport os # é'
    model = model_of(edited("benchmark-frame", ('"Benchmark frame"', f"'''{name}'''")))
    statements = ast.parse(export_opensees(model)).body
    assigned = {
        s.targets[0].id: s.value for s in statements if hasattr(getattr(s, "targets", [0])[0], "id")
    }
    assert assigned["NAME"].value == name
