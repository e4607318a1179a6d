//! Particles and histograms, through the command line. `validate` has their orbits.

use std::time::Duration;

use rand::{Rng, SeedableRng, rngs::SmallRng};
use rustix::process::{Signal, kill_process};
use splitmhd_io::Snapshot;

use crate::support::Sandbox;

/// Every kind of side on a stretched grid, with fast charges, and markers that start in one corner.
const SWARM: &str = "
problem:
  type: formula
  rho: 1
  p: 1
  v: [0.4 + 0.1*sin(2*pi*y + t), 0.3*sin(pi*x)*(1 + z), 0.3]
  b: [3*tanh(3*y), 1, 3*sech(3*y)]
physics: {resistivity: 2e-3}
particles:
  markers: {count: 900, where: x < -0.5 && y < 0, every: 0.3, fields: [rho, jz, ohmic_heating]}
  electrons: {count: 2100, charge_to_mass: -9, temperature: 3, seed: 4, every: 0.3, fields: [p, ez]}
grid:
  cells: [33, 27]
  lower: -1
  upper: 1
  spacing: [uniform, {type: sinh, centre: 0.1, finest: 0.06}]
  boundary: [periodic, [conductor, fixed]]
time: {end: 1.2}
output:
  histograms:
    heat: {of: p/rho, range: [0.9, 1.5], bins: 5}
    spectrum: {particles: electrons, of: lorentz*sigma, range: [1, 50], bins: 9, log: true}
";
const IN_3D: &str = "--set grid.cells=[13,14,12] --set grid.lower=-1 --set grid.upper=1 --set grid.spacing=uniform \
    --set grid.boundary=[periodic,[reflect,outflow],periodic]";
const IN_1D: &str = "--set grid.cells=[41] --set grid.lower=-1 --set grid.upper=1 --set grid.spacing=uniform \
    --set grid.boundary=[[mirror,outflow]] --set particles.markers.where=1";

fn swarm() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("a.yaml", SWARM);
    sandbox
}

/// A column of a species' file, and the number of particles that have left.
fn column(sandbox: &Sandbox, file: &str, name: &str) -> (Vec<f64>, u64) {
    let file = Snapshot::open(&sandbox.path(file)).unwrap();
    let table = file.tables().unwrap().pop().unwrap();
    (
        file.read_column(&table, name, 0..table.rows).unwrap(),
        table.left,
    )
}

/// Asserts that two runs wrote the same particles and histograms, and lost or doubled no particle.
#[track_caller]
fn assert_same_particles(sandbox: &Sandbox, first: &str, second: &str) {
    assert_eq!(
        sandbox.read(&format!("{first}/spectrum.csv")),
        sandbox.read(&format!("{second}/spectrum.csv"))
    );
    for (species, count) in [("markers", 900), ("electrons", 2100)] {
        let [files, others] = [first, second].map(|run| {
            Vec::from_iter(
                sandbox
                    .list(run)
                    .into_iter()
                    .filter(|name| name.starts_with(species)),
            )
        });
        assert!(files == others && files.len() > 2, "{files:?} {others:?}");
        for file in files {
            let [ours, theirs] = [first, second].map(|run| format!("{run}/{file}"));
            for name in &Snapshot::open(&sandbox.path(&ours))
                .unwrap()
                .tables()
                .unwrap()[0]
                .columns
            {
                assert!(
                    column(sandbox, &ours, name) == column(sandbox, &theirs, name),
                    "{name} in {theirs}"
                );
            }
            let (ids, left) = column(sandbox, &theirs, "id");
            assert!(
                ids.is_sorted_by(|a, b| a < b) && ids.len() as u64 + left == count,
                "{theirs}"
            );
        }
    }
}

#[test]
fn the_same_bits_on_any_layout_and_across_restarts() {
    for (grid, layout, ranks) in [
        ("", "[5,1]", 5),
        ("", "[8,8]", 64),
        (IN_3D, "[2,2,2]", 8),
        (IN_1D, "[5]", 5),
    ] {
        let (sandbox, setup) = (swarm(), format!("a.yaml {grid}"));
        sandbox
            .run(&setup, "whole", "--threads 1")
            .exits(0)
            .says("electrons: ");
        let first = format!("--set time.max_steps=11 --set parallel.ranks={layout}");
        sandbox.run(&setup, "parts", &first).ranks(ranks).exits(75);
        let rest = sandbox
            .run(&setup, "parts", "--resume --threads 2")
            .ranks(2);
        rest.env("SPLITMHD_SIMD", "portable").exits(0);
        assert_same_particles(&sandbox, "whole", "parts");
        assert!(
            sandbox.summary("parts")["particles"]["electrons"]["left"]
                .as_u64()
                .unwrap()
                > 50
        );
        assert_eq!(
            sandbox.summary("whole")["particles"],
            sandbox.summary("parts")["particles"]
        );

        sandbox
            .run(
                &setup,
                "plain",
                "--set particles={} --set output.histograms={}",
            )
            .exits(0);
        sandbox.assert_same_run("plain", "parts");
    }
}

#[test]
fn kills_at_random_moments_lose_and_double_nothing() {
    let (sandbox, mut random) = (swarm(), SmallRng::seed_from_u64(5));
    let setup = "a.yaml --resume --set checkpoint.every_steps=3";
    for ranks in [1, 3, 1, 2, 1, 1] {
        let launch = sandbox.run(setup, "out", "--set time.end=1e6");
        let mut job = if ranks == 1 {
            launch
        } else {
            launch.ranks(ranks)
        }
        .spawn();
        job.wait_for_log("checkpoint_", 3);
        std::thread::sleep(Duration::from_micros(random.random_range(0..9000)));
        kill_process(
            job.rank_processes()[random.random_range(0..ranks)],
            Signal::KILL,
        )
        .unwrap();
        job.wait();
    }
    let end = format!(
        "--set time.end={}",
        sandbox.history("out", "time").pop().unwrap().ceil() + 1.0
    );
    sandbox
        .run(setup, "out", &end)
        .ranks(2)
        .exits(0)
        .says("continuing from");
    sandbox.run("a.yaml", "whole", &end).exits(0);
    assert_same_particles(&sandbox, "whole", "out");
}

#[test]
fn walls_keep_every_particle_and_its_energy() {
    let sandbox = swarm();
    let sets = "--set problem.v=[0,0,0] --set problem.b=[0,0,3] --set physics.resistivity=0 --set grid.boundary=[reflect,conductor]";
    sandbox.run("a.yaml", "out", sets).ranks(4).exits(0);
    for axis in ["x", "y"] {
        let (places, left) = column(&sandbox, "out/electrons_00004.h5", axis);
        assert!(left == 0 && places.iter().all(|x| (-1.0..1.0).contains(x)));
    }
    let (gains, _) = column(&sandbox, "out/electrons_00004.h5", "gain_perpendicular");
    assert!(gains.iter().all(|gain| gain.abs() < 1e-10));
}

#[test]
fn a_restart_can_regrid_and_add_a_species_but_not_change_one() {
    let sandbox = swarm();
    sandbox.run("a.yaml", "out", "--set time.end=0.6").exits(0);
    let finer = "--from out --regrid --set grid.cells=[50,26] --set grid.upper=[1,0.7] --set particles.late.count=50";
    let branch = sandbox.run("a.yaml", "finer", finer).ranks(3).exits(0);
    branch
        .says("the species late is new, and starts at t = 0.6")
        .says("of the species electrons lie outside the new grid");
    let (before, left) = column(&sandbox, "out/electrons_00002.h5", "y");
    let inside = Vec::from_iter(before.iter().copied().filter(|&y| y < 0.7));
    let all_left = left + (before.len() - inside.len()) as u64;
    assert_eq!(
        column(&sandbox, "finer/electrons_00000.h5", "y"),
        (inside, all_left)
    );
    assert_eq!(column(&sandbox, "finer/late_00000.h5", "id").0.len(), 50);

    let files = sandbox.contents("out");
    for (set, message) in [
        (
            "particles.electrons.charge_to_mass=1",
            "charge_to_mass has changed",
        ),
        (
            "particles.markers.charge_to_mass=1",
            "charge_to_mass has changed",
        ),
        (
            "particles={} --set output.histograms={}",
            "particles.markers.count has changed",
        ),
        (
            "output.histograms.heat.bins=6",
            "output.histograms.heat has changed",
        ),
        (
            "output.histograms.heat.of=p",
            "output.histograms.heat.of has changed from `p/rho`",
        ),
    ] {
        sandbox
            .run("a.yaml", "out", &format!("--resume --set {set}"))
            .exits(2)
            .says(message);
    }
    assert!(sandbox.contents("out") == files);

    // A dropped histogram still belongs to the run.
    sandbox
        .run(
            "a.yaml",
            "out",
            "--resume --set output.histograms={} --set particles.markers.every=1",
        )
        .exits(0);
    sandbox
        .run(
            "a.yaml",
            "out",
            "--overwrite --set particles={} --set output.histograms={}",
        )
        .exits(0);
    let is_left_over = |name: &String| {
        ["heat", "spectrum", "markers", "electrons"]
            .iter()
            .any(|stem| name.starts_with(stem))
    };
    assert!(!sandbox.list("out").iter().any(is_left_over));
}

#[test]
fn files_of_particles_have_a_new_format_and_checksums() {
    let sandbox = swarm();
    sandbox
        .run("a.yaml", "out", "--set checkpoint.every_steps=15")
        .exits(0);
    sandbox
        .splitmhd("info out/snapshot_00000.h5")
        .exits(0)
        .prints("format_version: 2");
    sandbox
        .splitmhd("info out/markers_00000.h5")
        .exits(0)
        .prints("format_version: 3")
        .prints("900 in /particles");
    sandbox
        .splitmhd("diff out/markers_00001.h5 out/markers_00001.h5")
        .exits(0)
        .prints("the same");
    sandbox
        .splitmhd("diff out/markers_00000.h5 out/markers_00001.h5")
        .exits(1)
        .prints("x differs");

    let last = sandbox.checkpoints("out").pop().unwrap();
    let file = hdf5::File::open_rw(&last).unwrap();
    let column = file.dataset("species/electrons/ux").unwrap();
    column.write_raw(&vec![0.0; column.size()]).unwrap();
    drop((column, file));
    let resumed = sandbox
        .run("a.yaml", "out", "--resume --set time.end=2")
        .ranks(2)
        .exits(0);
    resumed
        .says("/species/electrons/ux does not match its checksum")
        .says("checkpoint_000000015.h5");
}

#[test]
fn bad_input_is_refused_before_anything_is_written() {
    let sandbox = swarm();
    for (set, message) in [
        (
            "particles.markers.where=x>5",
            "particles.markers.where is zero at the centre of every cell",
        ),
        (
            "particles.markers.where=x",
            "must be finite and not negative",
        ),
        ("particles.markers.count=1e12", "use fewer particles"),
        ("particles.markers.count=0", "from 1 to"),
        ("particles.markers.temperature=1", "moves with the plasma"),
        ("particles.markers.fields=[rh]", "did you mean `rho`"),
        (
            "particles.electrons.charge_to_mass=1e6",
            "the limit is 1000",
        ),
        ("particles.electrons.temperature=-1", "from 0 to"),
        ("particles.snapshot.count=1", "the run's own files"),
        ("output.streams.markers.every=1", "has files of this name"),
        (
            "output.histograms.heat.range=[2,1]",
            "a lower and then a higher",
        ),
        ("output.histograms.spectrum.range=[0,1]", "above 0"),
        (
            "output.histograms.spectrum.particles=elektrons",
            "did you mean `electrons`",
        ),
        ("output.histograms.heat.of=gain_parallel", "unknown name"),
        (
            "output.histograms.history.of=1 --set output.histograms.history.range=[0,1]",
            "the run's own files",
        ),
    ] {
        sandbox
            .run("a.yaml", "out", &format!("--set {set}"))
            .exits(2)
            .says(message);
        assert!(sandbox.list("out").is_empty(), "{set}");
        sandbox
            .splitmhd(&format!("check a.yaml --set {set}"))
            .exits(2)
            .says(message);
    }
    sandbox
        .splitmhd("check monopole --set particles.a.count=1")
        .exits(2)
        .says("need a Cartesian grid");
    sandbox
        .splitmhd("check a.yaml")
        .exits(0)
        .prints("3000 particles")
        .prints("5 electrons files")
        .prints("13 heat rows");
}

#[test]
fn small_gyroradii_and_too_few_substeps_are_warnings() {
    let sandbox = swarm();
    sandbox
        .run("a.yaml", "out", "")
        .exits(0)
        .never_says("gyroradius")
        .never_says("sub-steps");
    let sets = "--overwrite --set particles.electrons.charge_to_mass=100 --set particles.electrons.max_substeps=30";
    sandbox
        .run("a.yaml", "out", sets)
        .ranks(2)
        .exits(0)
        .says("gyroradius below a cell")
        .says("needs more sub-steps");
}
