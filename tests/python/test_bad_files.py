"""A file that cannot be trusted is refused or warned of, with the real cause."""

import os
import shutil
from collections.abc import Callable
from pathlib import Path

import h5py
import numpy as np
import pytest

from support import SPLITMHD, execute, read

SHAPE = (1, 12, 16)
CONFIG = """
problem: {type: file, path: start.h5}
grid: {cells: [16, 12], lower: 0, upper: 2*pi, boundary: periodic}
time: {end: 0}
"""
SEED = "run orszag-tang --set grid.cells=[16,12] --set time.end=0.5 --set physics.gamma=4/3"
# Without the two seconds that it gives the ranks of a failed job.
MPIRUN = ["env", "OMPI_MCA_odls_base_sigkill_timeout=0", "mpirun"]

Edit = Callable[[h5py.File], object]


@pytest.fixture(scope="module")
def seed(tmp_path_factory: pytest.TempPathFactory) -> Path:
    home = tmp_path_factory.mktemp("seed")
    fields = "output.fields=[rho,p,ux,uy,uz,bx,by,bz,jz]"
    execute(SPLITMHD, *SEED.split(), "--set", fields, "--out", home)
    return home / "snapshot_00001.h5"


@pytest.fixture
def start(seed: Path, tmp_path: Path) -> Path:
    """A copy of a snapshot, beside a configuration that starts from it."""
    (tmp_path / "start.yaml").write_text(CONFIG)
    return Path(shutil.copy(seed, tmp_path / "start.h5"))


def messages(start: Path, status: int, *sets: str, ranks: int = 1) -> list[str]:
    """What `check` and `run` say."""
    arguments = ["start.yaml", *(word for setting in sets for word in ("--set", setting))]
    launcher = [*MPIRUN, "-n", str(ranks)] if ranks > 1 else []
    commands = [["splitmhd", "check"], [*launcher, "splitmhd", "run", "--overwrite"]]
    said = [execute(*command, *arguments, cwd=start.parent, status=status) for command in commands]
    assert (start.parent / "out").exists() == (status == 0)
    return said


def wipe(path: Path, dataset: str) -> None:
    with h5py.File(path) as file:
        stored = file[dataset]
        offset = (
            stored.id.get_chunk_info(0).byte_offset if stored.chunks else stored.id.get_offset()
        )
    with path.open("r+b") as raw:
        raw.seek(offset + 8)
        raw.write(bytes(16))


def replace_by(path: Path, make: Edit) -> None:
    with h5py.File(path, "r+") as file:
        del file["fields/by"]
        make(file)


def array(data: object, **options: object) -> Edit:
    return lambda file: file.create_dataset("fields/by", data=data, **options)


def link(target: object) -> Edit:
    return lambda file: file.__setitem__("fields/by", target)


def virtual(source: str) -> Edit:
    layout = h5py.VirtualLayout(SHAPE, "f8")
    layout[:] = h5py.VirtualSource(source, "fields/bx", SHAPE)
    return lambda file: file.create_virtual_dataset("fields/by", layout)


def external(file: h5py.File) -> None:
    file.create_dataset("fields/by", SHAPE, "f8", external=[("absent.raw", 0, h5py.h5f.UNLIMITED)])


@pytest.mark.parametrize("part", ["fields/uy", "fields/jz", "grid/x", "grid/y_faces", "config"])
def test_damage_is_found_wherever_the_file_is_read(start: Path, seed: Path, part: str) -> None:
    wipe(start, part)
    said = messages(start, 2, ranks=3)
    said.append(execute(SPLITMHD, "plot", start, status=2))
    said.append(execute(SPLITMHD, "info", start, status=1))
    said.append(execute(SPLITMHD, "diff", start, seed, status=1))
    for message in said:
        assert "start.h5 is damaged" in message
    assert not list(start.parent.glob("*.png"))


def test_an_edited_field_is_accepted_without_its_checksum(start: Path) -> None:
    with h5py.File(start, "r+") as file:
        file["fields/rho"][...] = 2.0
    assert all("delete its `checksum`" in message for message in messages(start, 2))
    with h5py.File(start, "r+") as file:
        del file["fields/rho"].attrs["checksum"]
    assert all("warning" not in message for message in messages(start, 0, ranks=2))
    assert (read(start.parent / "out/start/snapshot_00000.h5", "fields/rho") == 2).all()
    execute(SPLITMHD, "plot", start)


def test_a_restart_verifies_the_file_that_holds_its_fixed_boundaries(start: Path) -> None:
    run = ["splitmhd", "run", "start.yaml", "--resume", "--set", "grid.boundary=[fixed,fixed]"]
    execute(*run, cwd=start.parent)
    wipe(start, "fields/uy")
    assert "is damaged" in execute(*run, "--set", "time.end=1", cwd=start.parent, status=2)


UNUSABLE: dict[str, tuple[Edit, str]] = {
    "lzf": (array(np.zeros(SHAPE), compression="lzf"), "filter lzf (number 32000)"),
    "complex": (array(np.zeros(SHAPE, complex)), "holds complex numbers"),
    "boolean": (array(np.zeros(SHAPE, bool)), "holds booleans"),
    "text": (array(np.zeros(SHAPE, "S4")), "holds text"),
    "scalar": (array(0.0), "a value for each cell"),
    "coarser": (array(np.zeros((6, 8))), "the resolution differs"),
    "flattened": (array(np.zeros(192)), "number of dimensions differs"),
    "group": (lambda file: file.create_group("fields/by"), "is a group"),
    "soft link": (link(h5py.SoftLink("/nowhere")), "is a link to /nowhere"),
    "external link": (link(h5py.ExternalLink("absent.h5", "/by")), "is a link to absent.h5:/by"),
    "virtual": (virtual("absent.h5"), "takes its values from absent.h5"),
    "external storage": (external, "absent.raw, which is missing"),
    "no group": (lambda file: file.move("fields", "arrays"), "no group /fields"),
    "later format": (lambda file: file.attrs.modify("format_version", 99), "a later release"),
}


@pytest.mark.parametrize("form", UNUSABLE)
def test_an_unusable_field_is_refused_with_its_cause(start: Path, form: str) -> None:
    make, cause = UNUSABLE[form]
    replace_by(start, make)
    for message in messages(start, 2):
        assert cause in message


USABLE: dict[str, Edit] = {
    "half": array(np.full(SHAPE, 0.5, "f2")),
    "extended": array(np.full(SHAPE, 0.5, np.longdouble)),
    "integer": array(np.full(SHAPE, 3, "u1")),
    "gzip": array(np.full(SHAPE, 0.5), compression="gzip", fletcher32=True, chunks=(1, 5, 5)),
    "external link": link(h5py.ExternalLink("other.h5", "/fields/bx")),
    "virtual": virtual("other.h5"),
}


@pytest.mark.parametrize("form", USABLE)
def test_other_forms_are_read_as_h5py_reads_them(start: Path, form: str) -> None:
    shutil.copy(start, start.with_name("other.h5"))
    replace_by(start, USABLE[form])
    messages(start, 0, ranks=2)
    found = read(start.parent / "out/start/snapshot_00000.h5", "fields/by")
    assert found.any()
    assert np.array_equal(found, read(start, "fields/by"))


def corrupt_chunk(path: Path) -> None:
    replace_by(path, array(np.random.default_rng(1).random(SHAPE), compression="gzip"))
    wipe(path, "fields/by")


def replace_file(make: Callable[[Path], object]) -> Callable[[Path], object]:
    def replace(path: Path) -> None:
        path.unlink()
        make(path)

    return replace


BROKEN: dict[str, Callable[[Path], object]] = {
    "it is truncated, to 9000 of": lambda path: os.truncate(path, 9000),
    "it is empty": lambda path: os.truncate(path, 0),
    "it is not an HDF5 file": lambda path: path.write_text("rho,p\n1,1\n"),
    "it is a directory": replace_file(Path.mkdir),
    "it is a pipe": replace_file(os.mkfifo),
    "compressed data are corrupt": corrupt_chunk,
}


@pytest.mark.parametrize("cause", BROKEN)
def test_a_broken_file_is_refused_with_its_cause(start: Path, cause: str) -> None:
    BROKEN[cause](start)
    for message in messages(start, 2, ranks=2):
        assert cause in message


@pytest.mark.parametrize(
    ("setting", "warning"),
    [
        ("physics.gamma=1.5", "physics.gamma = 1.3333333333333333, but this run has 1.5"),
        ("scheme.mode=standard", 'scheme.mode = "split", but this run has "standard"'),
        ("grid.boundary=[outflow,periodic]", "was written with grid.boundary"),
        ("grid.upper=[1,1]", "was written on another grid"),
    ],
)
def test_a_disagreement_gets_a_warning(start: Path, setting: str, warning: str) -> None:
    for message in messages(start, 0, setting):
        assert message.count(warning) == 1


def test_the_axis_order_and_unwritten_values_are_reported(start: Path) -> None:
    replace_by(start, lambda file: file.create_dataset("fields/by", SHAPE, "f8"))
    for message in messages(start, 0, ranks=2):
        assert message.count("axis order [y, x]") == 1
        assert message.count("was never written") == 1
