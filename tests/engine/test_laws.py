import json

import numpy as np
import pytest
from support import forces, forces_uncompiled, json_of, python, through

from quakerose.engine.lanes import WIDTH
from quakerose.engine.laws import Bilinear, Elastic, PeakOriented

LAWS = [Elastic(100.0), Bilinear(100.0, 1.0, 0.05), PeakOriented(100.0, 1.0, 0.05)]
each_law = pytest.mark.parametrize("law", LAWS, ids=lambda law: type(law).__name__)


def turning_points(seed, count=30):
    spread = np.linspace(0.005, 0.05, count)[:, None]
    return np.random.default_rng(seed).normal(size=(count, WIDTH)) * spread


def test_bilinear_by_hand():
    assert forces(Bilinear(100.0, 1.0, 0.1), [0.005, 0.03, 0.01, -0.03]) == pytest.approx(
        [0.5, 1.2, -0.8, -1.2]
    )


def test_peak_oriented_by_hand():
    # From (0.03, 1) it unloads to zero at 0.02, and heads for the yield point (-0.01, -1).
    # From there it unloads to zero at 0, and heads for (0.03, 1).
    history = [0.03, 0.02, 0.005, -0.01, 0.0, 0.015, 0.013, 0.015, 0.04]
    assert forces(PeakOriented(100.0, 1.0), history) == pytest.approx(
        [1, 0, -0.5, -1, 0, 0.5, 0.3, 0.5, 1], abs=1e-12
    )


@each_law
def test_the_same_source_runs_uncompiled(law):
    history = through(turning_points(1), 7)
    np.testing.assert_allclose(forces_uncompiled(law, history), forces(law, history), atol=1e-11)


@each_law
def test_the_size_of_the_increment_does_not_matter(law):
    points = turning_points(2)
    np.testing.assert_allclose(forces(law, through(points, 50))[49::50], forces(law, points), 1e-9)


@each_law
def test_mirrored_deformation_gives_mirrored_force(law):
    points = turning_points(3)
    np.testing.assert_allclose(forces(law, -points), -forces(law, points), atol=1e-12)


@each_law
def test_no_history_gets_more_work_out_than_it_put_in(law):
    history = through(turning_points(4), 100)
    force = forces(law, history)
    work = np.cumsum((force[1:] + force[:-1]) / 2 * np.diff(history, axis=0), axis=0)
    assert (work + force[0] * history[0] / 2).min() > -1e-9


OPENSEES = """
import json, sys
import openseespy.opensees as ops
material, history = json.load(open(sys.argv[1]))
ops.uniaxialMaterial(material[0], 1, *material[1:])
ops.testUniaxialMaterial(1)
print(json.dumps([(ops.setStrain(x), ops.getStress())[1] for x in history]))
"""


def opensees_forces(material, history, folder):
    (folder / "case.json").write_text(json.dumps([material, history.tolist()]))
    return np.array(json_of(python("-c", OPENSEES, folder / "case.json")))


@each_law
def test_against_opensees_materials(law, opensees, tmp_path):
    """OpenSees' Elastic, Steel01 and Hysteretic, within 0.1 % of the strength."""
    from quakerose.structures.opensees.export import _MATERIALS

    history = through(turning_points(5)[:, 0], 200)
    theirs = opensees_forces(_MATERIALS[type(law)](law), history, tmp_path)
    np.testing.assert_allclose(forces(law, history), theirs, atol=1e-3)
