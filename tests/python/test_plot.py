"""`splitmhd plot` shows the right values in the right place, judged by its pixels."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from support import SPLITMHD, execute, pixels

# The top left corner and the side of a square map.
LEFT, TOP, SIDE = 108, 42, 600

CONFIG = """
problem:
  type: formula
  rho: 1 + 9*(x > 0.5 && y < 0.5 && z > 0.5)
  p: if(x < 0.5, 10, 1)
  b: [0, x^2, 0]
grid: {cells: [16, 12, 8], lower: 0, upper: 1}
time: {end: 0.5}
output: {snapshot_every: 0.25}
"""
FIRST = "run/snapshot_00000.h5"


@pytest.fixture(scope="module")
def home(tmp_path_factory: pytest.TempPathFactory) -> Path:
    directory = tmp_path_factory.mktemp("plot")
    (directory / "in.yaml").write_text(CONFIG)
    execute(SPLITMHD, "run", "in.yaml", "--out", "run", cwd=directory)
    return directory


def plot(home: Path, arguments: str) -> list[Path]:
    """The files that the command says it wrote."""
    printed = execute(SPLITMHD, "plot", *arguments.split(), cwd=home)
    return [home / line for line in printed.splitlines()]


def level(path: Path, x: float, y: float) -> float:
    """Where on the picture's own colour bar the colour at (x, y) is, from 0 to 1."""
    image = pixels(path)
    bar = image[TOP : TOP + SIDE, LEFT + SIDE + 28][::-1]
    distance = np.abs(bar - image[TOP + int(SIDE * (1 - y)), LEFT + int(SIDE * x)]).sum(axis=1)
    return float(np.flatnonzero(distance == distance.min()).mean() / SIDE)


@pytest.mark.parametrize(
    ("cut", "dense"),
    [("z=0.9", (0.75, 0.25)), ("y=0.1", (0.75, 0.75)), ("x=0.9", (0.25, 0.75))],
)
def test_slices_keep_their_axes(home: Path, cut: str, dense: tuple[float, float]) -> None:
    [path] = plot(home, f"{FIRST} --slice {cut} --no-lines")
    for x in (0.25, 0.75):
        for y in (0.25, 0.75):
            assert level(path, x, y) == pytest.approx(float((x, y) == dense), abs=0.01)


def test_derived_fields_and_scales(home: Path) -> None:
    # The centre of the cell at x = 0.4 is 13/32. There J = 2x, and σ = x⁴ / (ρ + 4p).
    x = 13 / 32
    [path] = plot(home, f"{FIRST} --field jz --range 0,2 --no-lines")
    assert level(path, 0.4, 0.7) == pytest.approx(x, abs=0.01)
    [path] = plot(home, f"{FIRST} --field sigma --log --range 1e-5,1e-2 --no-lines")
    assert level(path, 0.4, 0.7) == pytest.approx((np.log10(x**4 / 41) + 5) / 3, abs=0.01)


def test_a_run_has_one_colour_scale(home: Path) -> None:
    *frames, movie = plot(home, "run --field p --no-lines")
    assert [path.name for path in frames] == [f"p_0000{number}.png" for number in range(3)]
    numbers = [pixels(path)[:, LEFT + SIDE + 42 :] for path in frames]
    assert all(np.abs(other - numbers[0]).max() <= 16 for other in numbers)
    assert level(frames[0], 0.4, 0.7) > 0.95
    assert level(frames[2], 0.4, 0.7) < 0.7
    with Image.open(movie) as animation:
        assert getattr(animation, "n_frames", 1) == 3


def test_profiles_and_history_are_drawn(home: Path) -> None:
    blue = [0, 114, 178]
    for arguments in [f"{FIRST} --slice y,z", "run/history.csv", "run --field mass --log"]:
        [path] = plot(home, arguments)
        assert (pixels(path) == blue).all(axis=2).sum() > 300


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (f"{FIRST} --field rh0", "Did you mean `rho`"),
        (f"{FIRST} --field b1x", "output.fields"),
        (f"{FIRST} --slice z=2", "outside the grid"),
        (f"{FIRST} --output a.pdf", ".png"),
        (f"{FIRST} --log --range -1,1", "positive"),
        ("run/history.csv --field energy", "energy_em"),
        ("in.yaml", "in.yaml"),
        (".", "no snapshots"),
    ],
)
def test_bad_requests_write_nothing(home: Path, arguments: str, cause: str) -> None:
    before = sorted(home.rglob("*"))
    assert cause in execute(SPLITMHD, "plot", *arguments.split(), cwd=home, status=2)
    assert sorted(home.rglob("*")) == before
