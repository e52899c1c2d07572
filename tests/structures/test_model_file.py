import pytest
from support import edited, model_of, noise_record

from quakerose import InputError, InputWarning, modes, read_model, sweep


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[3.0, 3.0,", "[3.0, -3.0,", r"line 9, geometry.storey_heights_m\[2\]: -3.0 is out of"),
        ("[3.0, 3.0,", "[3000, 3.0,", "at most 100"),
        ("bays_x_m", "bay_x_m", "line 10, geometry.bay_x_m: this key is unknown. Write 'bays_x_m'"),
        ("mass_t = 97.48", 'mass_t = "97 t"', "Give a number, without quotes"),
        ("mass_t = 97.48", "mass_t = true", "true does not fit"),
        ("mass_t = 97.48", "mass_t = nan", "finite"),
        ("mass_t = 97.48", "mass_t = 97,48", "line 16.*decimals with a point"),
        ("mass_t = 97.48", "", "slab at storey 1, x 1, y 1 and 35 more: its mass is missing"),
        ("mass_t = 97.48", "mass_t = 97480000", "not that of a structure"),
        ('"Benchmark frame"', "“Benchmark”", "curly quotes"),
        ("storeys = [4]", "storeys = [5]", r"columns\[5\].storeys: there is no storey 5"),
        ('kind = "mass"', 'kind = "mas"', "Write 'mass'"),
        ("coefficient_per_s = 0.7854", "", "mass damping needs this key"),
        ("[[beams]] ", "[beams] ", r"\[\[double\]\]"),
        ("[5.0, 5.0, 5.0]", str([5.0] * 21), "at most 20"),
    ],
)
def test_a_mistake_is_named_with_its_place(old, new, message):
    with pytest.raises(InputError, match=message):
        model_of(edited("benchmark-frame", (old, new)))


def test_all_mistakes_come_at_once_and_each_once():
    text = edited(
        "benchmark-frame",
        ("[3.0, 3.0,", "[-3.0, 3.0,"),
        ("bays_y_m", "bays_ym"),
        ("area_m2 = 0.125", "aera_m2 = 0.125"),
    )
    with pytest.raises(InputError, match=r"model\.toml has 3 mistakes") as caught:
        model_of(text)
    assert [mistake.place[:7] for mistake in caught.value.mistakes] == [
        "line 9,",
        "line 11",
        "line 28",
    ]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_on_windows(tmp_path, frame, encoding):
    text = edited("benchmark-frame", ("Benchmark frame", "Pórtico"), ("\n", "\r\n"))
    (tmp_path / "m.toml").write_bytes(text.encode(encoding))
    model = read_model(tmp_path / "m.toml")
    assert model.name == "Pórtico"
    assert modes(model).equals(modes(frame))


def test_a_coarse_step_draws_a_warning():
    with pytest.warns(InputWarning, match="lengthens a period"):
        model_of(edited("benchmark-frame", ("[analysis]", "[analysis]\ntime_step_s = 0.008")))


def test_a_run_of_too_many_steps_is_refused():
    model = model_of(edited("benchmark-frame", ("[analysis]", "[analysis]\ntime_step_s = 1e-5")))
    with pytest.raises(InputError, match="the limit is 5,000,000"):
        sweep(model, noise_record(seconds=60))
