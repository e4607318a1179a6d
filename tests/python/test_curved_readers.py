"""Viewers get the true cells of a stretched or curved grid, or else nothing."""

from pathlib import Path

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersCore import vtkCellCenters
from vtkmodules.vtkIOXdmf2 import vtkXdmfReader

from support import SPLITMHD, execute, run


@pytest.mark.parametrize(
    ("coordinates", "rho"),
    [
        ("cartesian", "9 + x + 2*y"),
        ("cylindrical", "9 + r + 2*z"),
        ("spherical", "9 + r*sin(theta) + 2*r*cos(theta)"),
    ],
)
def test_xdmf_has_the_true_shape(tmp_path: Path, coordinates: str, rho: str) -> None:
    grid = {"cells": [40, 60], "lower": [1, 0], "upper": [3, "pi"], "spacing": ["log", "uniform"]}
    config = {
        "problem": {"type": "formula", "rho": rho, "p": 1, "b": [0, 0, 0]},
        "grid": grid | {"coordinates": coordinates},
        "time": {"end": 0},
    }
    out = tmp_path / "out"
    run(config, out)
    reader, centres = vtkXdmfReader(), vtkCellCenters()
    reader.SetFileName(str(out / "snapshots.xdmf"))
    centres.SetInputConnection(reader.GetOutputPort())
    centres.Update()
    points = centres.GetOutputDataObject(0)
    points = points.GetBlock(0) if hasattr(points, "GetBlock") else points
    x, y, _ = vtk_to_numpy(points.GetPoints().GetData()).T
    assert len(x) == 2400
    assert_allclose(vtk_to_numpy(points.GetPointData().GetArray("rho")), 9 + x + 2 * y, atol=5e-3)
    with h5py.File(out / "snapshot_00000.h5") as file:
        assert file.attrs["format_version"] == 2
        assert not {"VTKHDF", "gridded_data_format"} & set(file)
        assert_allclose(
            np.diff(np.log(next(v for k, v in file["grid"].items() if k in ("x", "r")))),
            np.log(3) / 40,
        )
    execute(SPLITMHD, "plot", out, "--field", "rho,div_b")
