"""Snapshots open in h5py, VTK and yt with the right axes, extents and time.

The density is a known function of position, so each reader is judged by whether its own cell
centres and its own values agree.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pytest
import yaml
import yt
from numpy.testing import assert_allclose
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline
from vtkmodules.vtkFiltersCore import vtkCellCenters
from vtkmodules.vtkIOHDF import vtkHDFReader
from vtkmodules.vtkIOXdmf2 import vtkXdmfReader

from support import SPLITMHD, Array, execute, read

CELLS, LOWER, UPPER = [12, 8, 6], [-1.0, 2.0, 0.5], [2.0, 3.0, 3.5]
END = 0.125
FIELDS = ["rho", "p", "ux", "uy", "uz", "bx", "by", "bz"]


def density(x: Array, y: Array, z: Array) -> Array:
    return 10 + x + 2 * y + 0.3 * z


@dataclass
class Run:
    directory: Path
    dims: int
    tolerance: float

    @property
    def first(self) -> Path:
        return self.directory / "snapshot_00000.h5"

    @property
    def last(self) -> Path:
        return self.directory / "snapshot_00001.h5"


@pytest.fixture(
    scope="module",
    params=[(1, "f64", 0), (2, "f64", 0), (3, "f64", 0), (2, "f32", 4), (3, "f32", 4)],
    ids=str,
)
def run(request: pytest.FixtureRequest, tmp_path_factory: pytest.TempPathFactory) -> Run:
    dims, precision, compression = request.param
    home = tmp_path_factory.mktemp("readers") / 'it\'s "a" & <b>'
    home.mkdir()
    config = {
        "problem": {"type": "formula", "rho": "10 + x + 2*y + 0.3*z", "p": "1 + x^2"},
        "grid": {"cells": CELLS[:dims], "lower": LOWER[:dims], "upper": UPPER[:dims]},
        "time": {"end": END},
        "scheme": {"heating_threshold": 1e-10},
        "output": {"precision": precision, "compression": compression},
    }
    (home / "in.yaml").write_text(yaml.safe_dump(config))
    execute("mpirun", "-n", "2", SPLITMHD, "run", home / "in.yaml", "--out", home / "out")
    return Run(home / "out", dims, 1e-14 if precision == "f64" else 1e-7)


def test_h5py(run: Run) -> None:
    x, y, z = (read(run.first, f"grid/{axis}") for axis in "xyz")
    for axis, centres in enumerate([x, y, z][: run.dims]):
        edges = np.linspace(LOWER[axis], UPPER[axis], CELLS[axis] + 1)
        assert_allclose(centres, (edges[1:] + edges[:-1]) / 2, atol=1e-14)
    expected = density(x[None, None, :], y[None, :, None], z[:, None, None])
    assert_allclose(read(run.first, "fields/rho"), expected, rtol=run.tolerance)
    with h5py.File(run.last) as file:
        assert file.attrs["time"] == END
        assert {file["fields"][name].shape for name in FIELDS} == {expected.shape}
        config = yaml.safe_load(file["config"][()].tobytes())
    assert config["grid"]["cells"] == CELLS[: run.dims]
    assert config["scheme"]["heating_threshold"] == 1e-10


def check_vtk_grids(run: Run, first: Any, last: Any) -> None:  # noqa: ANN401
    bounds = np.reshape(first.GetBounds(), (3, 2))[: run.dims]
    assert_allclose(bounds, np.transpose([LOWER, UPPER])[: run.dims], atol=1e-14)
    centres = vtkCellCenters()
    centres.SetInputData(first)
    centres.Update()
    x, y, z = vtk_to_numpy(centres.GetOutput().GetPoints().GetData()).T
    assert len(x) == np.prod(CELLS[: run.dims])
    rho = vtk_to_numpy(first.GetCellData().GetArray("rho"))
    assert_allclose(rho, density(x, y, z), rtol=run.tolerance)
    for name in FIELDS:
        values = vtk_to_numpy(last.GetCellData().GetArray(name))
        assert np.array_equal(values, read(run.last, f"fields/{name}").ravel())


def test_vtk_xdmf_reader(run: Run) -> None:
    readers = [vtkXdmfReader(), vtkXdmfReader()]
    for reader, time in zip(readers, [0.0, END], strict=True):
        reader.SetFileName(str(run.directory / "snapshots.xdmf"))
        reader.UpdateInformation()
        times = reader.GetOutputInformation(0).Get(vtkStreamingDemandDrivenPipeline.TIME_STEPS())
        assert times == (0.0, END)
        reader.UpdateTimeStep(time)
    check_vtk_grids(run, *(reader.GetOutputDataObject(0) for reader in readers))


def test_vtkhdf_reader(run: Run) -> None:
    readers = [vtkHDFReader(), vtkHDFReader()]
    for reader, path in zip(readers, [run.first, run.last], strict=True):
        reader.SetFileName(str(path))
        reader.Update()
    first, last = (reader.GetOutputDataObject(0) for reader in readers)
    check_vtk_grids(run, first, last)
    assert last.GetFieldData().GetArray("TimeValue").GetValue(0) == END


def test_yt(run: Run) -> None:
    first, last = yt.load(run.first), yt.load(run.last)
    assert (float(first.current_time), float(last.current_time)) == (0.0, END)
    assert first.dimensionality == run.dims
    assert list(first.domain_dimensions[: run.dims]) == CELLS[: run.dims]
    assert list(first.domain_left_edge.d[: run.dims]) == LOWER[: run.dims]
    assert list(first.domain_right_edge.d[: run.dims]) == UPPER[: run.dims]
    cells = first.all_data()
    x, y, z = (cells["index", axis].d for axis in "xyz")
    assert len(x) == np.prod(CELLS[: run.dims])
    assert_allclose(cells["gdf", "rho"].d, density(x, y, z), rtol=run.tolerance)
