"""Finds and runs the binary under test, which SPLITMHD names."""

import os
import subprocess
from pathlib import Path

import h5py
import numpy as np
import yaml
from numpy.typing import NDArray
from PIL import Image

Array = NDArray[np.float64]

REPOSITORY = Path(__file__).resolve().parents[2]
SPLITMHD = Path(os.environ.get("SPLITMHD", REPOSITORY / "target/debug/splitmhd")).resolve()


def execute(*command: str | Path, cwd: Path | None = None, status: int = 0) -> str:
    """Runs a command, with the binary first on PATH, and returns all that it printed."""
    path = f"{SPLITMHD.parent}{os.pathsep}{os.environ['PATH']}"
    result = subprocess.run(
        command,
        cwd=cwd,
        env=os.environ | {"PATH": path, "RAYON_NUM_THREADS": "1"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=300,
    )
    assert result.returncode == status, result.stdout
    return result.stdout


def run(config: dict[str, object], out: Path, *more: str, ranks: int = 1, status: int = 0) -> str:
    """Runs a configuration, which is written beside the directory `out`."""
    path = out.with_suffix(".yaml")
    path.write_text(yaml.safe_dump(config))
    launcher = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
    return execute(*launcher, SPLITMHD, "run", path, "--out", out, *more, status=status)


def formula_run(
    out: Path,
    grid: dict[str, object],
    *more: str,
    end: float = 0,
    settings: dict[str, object] | None = None,
    **formulas: object,
) -> str:
    """Runs formulas, with ρ = p = 1 and a grid from 0 to 1 unless they are given."""
    config = {
        "problem": {"type": "formula", "rho": 1, "p": 1} | formulas,
        "grid": {"lower": 0, "upper": 1} | grid,
        "time": {"end": end},
    }
    return run(config | (settings or {}), out, *more)


def start_from(path: Path, grid: dict[str, object], *more: str, **options: int) -> str:
    """Writes the state at t = 0 of a run from a start file, into the directory `started`."""
    config = {
        "problem": {"type": "file", "path": str(path)},
        "grid": {"lower": 0, "upper": 1} | grid,
        "time": {"end": 0},
    }
    return run(config, path.with_name("started"), "--overwrite", *more, **options)


def pixels(path: Path) -> Array:
    with Image.open(path) as picture:
        return np.asarray(picture.convert("RGB"), dtype=np.float64)


def read(path: Path, dataset: str) -> Array:
    with h5py.File(path) as file:
        return np.asarray(file[dataset], dtype=np.float64)
