"""Finds and runs the binary under test, which SPLITMHD names."""

import os
import subprocess
from pathlib import Path

import h5py
import numpy as np
import yaml
from numpy.typing import NDArray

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


def read(path: Path, dataset: str) -> Array:
    with h5py.File(path) as file:
        return np.asarray(file[dataset], dtype=np.float64)
