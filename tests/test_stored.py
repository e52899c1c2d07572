"""Files that users stored with each released format still open whole."""

from pathlib import Path

import pandas as pd
import pytest
import xarray as xr

import quakerose


def test_results_of_format_1_give_their_report(tmp_path):
    result = xr.load_dataset(Path(__file__).parent / "stored/results-1.nc")
    assert result.attrs["format_version"] == 1
    assert "underestimated" in quakerose.save(result, tmp_path).read_text(encoding="utf-8")
    table = pd.read_csv(tmp_path / "tables/runs.csv")
    assert table["midr"].tolist() == pytest.approx(result["midr"].values.ravel().tolist(), 1e-5)
