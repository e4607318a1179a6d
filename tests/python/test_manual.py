"""What the manual tells a user to type works."""

import re
import sys
from pathlib import Path

import numpy as np
import splitmhd
import yaml
from PIL import Image

from support import REPOSITORY, SPLITMHD, execute, read, run


def code_blocks(page: str) -> list[tuple[str, str]]:
    """The language and text of each fenced block."""
    text = (REPOSITORY / "docs" / page).read_text(encoding="utf-8")
    return re.findall(r"^```(\w+)\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)


def follow(page: str, directory: Path, change: tuple[str, str] = ("", "")) -> None:
    interpreters = {"sh": ["bash", "-euc"], "python": [sys.executable, "-c"]}
    for language, code in code_blocks(page):
        assert "warning" not in execute(
            *interpreters[language], code.replace(*change), cwd=directory
        )


def test_the_3d_tutorial(tmp_path: Path) -> None:
    # The first run also leaves a checkpoint on its way, as a longer one would.
    follow(
        "tutorial-3d.md", tmp_path, ("--out coarse", "--out coarse --set checkpoint.every_steps=12")
    )
    assert len(list(tmp_path.glob("coarse/checkpoint*"))) == 2
    for name in ["warm", "spectrum", "temperature"]:
        with Image.open(tmp_path / f"{name}.png") as picture:
            assert np.ptp(np.asarray(picture.convert("L"))) == 255
    for name, frames in [("current", 11), ("whole", 21)]:
        with Image.open(tmp_path / f"{name}.gif") as movie:
            assert getattr(movie, "n_frames", 1) == frames
    spectrum = splitmhd.power_spectrum(splitmhd.open_run(tmp_path / "fine").fields)
    assert (spectrum.sel(k=np.pi, method="nearest") > 0.9 * spectrum.sum("k")).all()


def test_the_example_of_a_start_file(tmp_path: Path) -> None:
    follow("python.md", tmp_path)
    config = {
        "problem": {"type": "file", "path": str(tmp_path / "initial.h5")},
        "grid": {"cells": [8, 8], "lower": 0, "upper": 1},
        "time": {"end": 0},
    }
    run(config, tmp_path / "out")
    first = splitmhd.open_run(tmp_path / "out").fields
    assert abs(first.bx - 10).max() < 1e-12
    # What is resampled is ργ, and γ - 1 = v²/2 + ... is not a polynomial: the error is v² Δy⁴.
    assert abs(first.rho - (1 + first.x * first.y)).max() < 0.1**2 / 20**4


def test_the_examples_of_grids(tmp_path: Path) -> None:
    stretched, spherical, in_yt = (code for _, code in code_blocks("grids.md"))
    base = {"problem": {"type": "formula", "rho": 3, "p": 1}, "time": {"end": 0.05}}
    assert "warning" not in run(base | yaml.safe_load(spherical), tmp_path / "sphere")
    assert "warning" not in run(base | yaml.safe_load(stretched), tmp_path / "out")
    mass = "cells = data.all_data()\nprint('mass', (cells['rho'] * cells['cell_volume']).v.sum())"
    printed = execute(sys.executable, "-c", in_yt + mass, cwd=tmp_path)
    assert abs(float(re.findall(r"mass (\S+)", printed)[0]) - 12) < 1e-10


def test_the_tutorial(tmp_path: Path) -> None:
    follow("tutorial.md", tmp_path)
    for name in ["pressure", "across", "energy", "density"]:
        with Image.open(tmp_path / f"{name}.png") as picture:
            assert np.ptp(np.asarray(picture.convert("L"))) == 255
    with Image.open(tmp_path / "current.gif") as movie:
        assert getattr(movie, "n_frames", 1) == 9
    history = np.genfromtxt(tmp_path / "sheet/history.csv", delimiter=",", names=True)
    assert history["time"][-1] == 4
    assert len(list(tmp_path.glob("sheet/checkpoint*"))) == 2
    assert splitmhd.open_run(tmp_path / "later").fields.time[0] == 4
    assert history["energy_em"][-1] < history["energy_em"][0]
    assert history["energy_plasma"][-1] > 2 * history["energy_plasma"][0]
    assert history["repaired_cells"][-1] == 0


def test_the_tutorial_of_particles(tmp_path: Path) -> None:
    follow("tutorial-particles.md", tmp_path)
    for name in ["spectrum", "track"]:
        with Image.open(tmp_path / f"{name}.png") as picture:
            assert np.ptp(np.asarray(picture.convert("L"))) == 255
    tail = splitmhd.open_run(tmp_path / "sheet").histograms["spectrum"].sel(bin=slice(20, None))
    assert tail[0].sum() <= 1
    assert tail[-1].sum() > 10


def test_the_examples_of_configurations(tmp_path: Path) -> None:
    blocks = code_blocks("configuration.md")
    for code in (code for language, code in blocks if language == "python"):
        execute(sys.executable, "-c", code, cwd=tmp_path)
    examples = [code for language, code in blocks if language == "yaml"]
    assert len(examples) == 3
    for example in examples:
        if "grid:" not in example:
            example += "grid: {cells: [64, 32], lower: 0, upper: 1}\ntime: {end: 1}\n"
        (tmp_path / "a.yaml").write_text(example)
        command = ["run", "a.yaml", "--set", "time.end=0.01", "--out", "a", "--overwrite"]
        assert "warning" not in execute(SPLITMHD, *command, cwd=tmp_path)


def test_the_examples_of_set_ups_and_outputs(tmp_path: Path) -> None:
    base = "problem: {type: formula, rho: 1, p: 1, b: [10, 0, 0]}\ntime: {end: 0.2}\n"
    grid = "grid: {cells: [32, 32], lower: [0, -1], upper: [2, 1]}\n"
    blocks = code_blocks("set-ups.md") + code_blocks("output.md") + code_blocks("particles.md")
    examples = [code for language, code in blocks if language == "yaml"]
    assert len(examples) == 9
    for example in examples:
        (tmp_path / "a.yaml").write_text(base + example + ("" if "grid:" in example else grid))
        command = ["run", "a.yaml", "--out", "a", "--overwrite"]
        assert "warning" not in execute(SPLITMHD, *command, cwd=tmp_path)


def test_the_examples_of_resistivity(tmp_path: Path) -> None:
    *laws, (_, command), (_, fit) = code_blocks("resistivity.md")
    assert len(laws) == 2
    for _, law in laws:
        base = {"problem": {"type": "abc"}, "grid": {"cells": [96, 96], "lower": 0, "upper": 1}}
        config = base | {"time": {"end": 0.02}, "scheme": {"reconstruction": "weno5"}}
        assert "warning" not in run(config | yaml.safe_load(law), tmp_path / str(len(law)))
    assert "warning" not in execute("bash", "-euc", command, cwd=tmp_path)
    # The eigenvalue is 0.01705. By t = 50 the sheet has widened by up to 2ηt = 0.1, and the rate
    # falls as the width to the power 3/2.
    rate = float(execute(sys.executable, "-c", fit, cwd=tmp_path).split()[0])
    assert 1.1**-1.5 < rate / 0.01705 < 1


def test_every_link_in_the_manual_leads_somewhere() -> None:
    for page in [*REPOSITORY.glob("*.md"), *REPOSITORY.glob("docs/*.md")]:
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / file if file else page
            assert target.exists(), f"{page.name}: {file}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
                slugs = [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
                assert anchor in slugs, f"{page.name}: {file}#{anchor}"


def test_the_manual_has_every_key_with_its_default(tmp_path: Path) -> None:
    (tmp_path / "a.yaml").write_text(
        "problem: {type: formula, rho: 1, p: 1}\n"
        "grid: {cells: 8, lower: 0, upper: 1}\ntime: {end: 1}\n"
    )
    resolved = yaml.safe_load(execute(SPLITMHD, "check", tmp_path / "a.yaml"))
    manual = (REPOSITORY / "docs/configuration.md").read_text(encoding="utf-8")
    documented = dict(re.findall(r"^\| `(\w+\.\w+)` \| `?([^|;`]*)", manual, re.MULTILINE))
    for section in ["scheme", "output", "checkpoint", "parallel"]:
        for key, default in resolved[section].items():
            assert yaml.safe_load(documented[f"{section}.{key}"]) == default, key


def test_the_example_crate_drives_an_alfven_wave(tmp_path: Path) -> None:
    program = SPLITMHD.parent / "examples/driven-wave"
    config = REPOSITORY / "examples/driven-wave/wave.yaml"
    execute("mpirun", "-n", "2", program, "run", config, "--out", tmp_path)
    execute(program, "plot", tmp_path / "snapshot_00008.h5")

    # Linear theory: the antenna's signal travels at the Alfvén speed, B / sqrt(B² + w).
    x = read(tmp_path / "snapshot_00008.h5", "grid/x")
    cycles = np.maximum(2 - x * np.sqrt(14) / 3, 0) / 0.5
    expected = 0.03 * np.tanh(cycles**2) * np.sin(2 * np.pi * cycles)
    found = read(tmp_path / "snapshot_00008.h5", "fields/by").ravel()
    assert np.abs(found - expected).max() < 0.01 * 0.03


def test_the_citation_names_this_release() -> None:
    citation = yaml.safe_load((REPOSITORY / "CITATION.cff").read_text(encoding="utf-8"))
    assert {"cff-version", "message", "title", "authors"} <= set(citation)
    assert execute(SPLITMHD, "--version").startswith(f"splitmhd {citation['version']}\n")
