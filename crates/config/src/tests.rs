use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use splitmhd_core::{Integrator, Reconstruction, Scheme};

use crate::limits::MAX_BYTES;
use crate::presets;
use crate::text::decode;
use crate::{Boundary, Config, ConfigError, ProblemConfig};

const PLAIN: &str = "\
# Alfvén
problem:
  type: riemann
  left:  {rho: 1, p: 0.001, v: [0, 0, 0], b: [0.5, 1, 0]}
  right: {rho: 1, p: 0.1, v: [0, 0, 0], b: [0.5, 1, 0]}
grid:
  cells: [400, 8]
  lower: [-1, -1]
  upper: [6.283185307179586, 1]
  boundary: [[fixed, reflect], periodic]
time:
  end: 4
physics:
  gamma: 1.6666666666666667
scheme:
  der: false
";

fn load(source: &str, sets: &[&str]) -> Result<Config, ConfigError> {
    Config::load(source, sets)
}

fn edited(old: &str, new: &str) -> Result<Config, ConfigError> {
    assert!(PLAIN.contains(old), "{old}");
    Config::from_yaml(&PLAIN.replacen(old, new, 1))
}

fn assert_refused(result: Result<Config, ConfigError>, parts: &str) {
    let message = result.expect_err(parts).to_string();
    assert!(
        parts.split('|').all(|part| message.contains(part)),
        "{parts}: {message}"
    );
}

fn assert_round_trip(config: &Config) {
    let text = config.to_yaml();
    let again = Config::from_yaml(&text).unwrap_or_else(|error| panic!("{error}\n{text}"));
    let config = config.resolved();
    // Debug output tells -0 from 0, which == does not.
    assert_eq!(format!("{again:?}"), format!("{config:?}"), "{text}");
    serde_yaml::from_str::<serde_yaml::Value>(&text).expect("other readers accept it");
}

#[test]
fn three_sections_suffice_and_the_defaults_are_the_documented_ones() {
    let text =
        "{problem: {type: blast}, grid: {cells: [8, 8], lower: -6, upper: 6}, time: {end: 1}}";
    let config = Config::from_yaml(text).unwrap();
    let scheme = Scheme {
        integrator: Integrator::Rk43,
        ..Scheme::default()
    };
    assert_eq!((config.scheme(), config.cfl()), (scheme, 0.8));
    assert_eq!(config.grid.boundaries()[1], [Boundary::Outflow; 2]);
    assert_eq!(config.output.fields.join(" "), "rho p ux uy uz bx by bz");
    assert_eq!(
        (config.checkpoint.every_minutes, config.checkpoint.keep),
        (Some(30.0), 2)
    );
}

#[test]
fn every_preset_loads_without_warnings_and_round_trips() {
    for name in presets::names() {
        let config = load(name, &[]).unwrap();
        assert_eq!(config.warnings().unwrap(), [""; 0], "{name}");
        assert_round_trip(&config);
    }
}

#[test]
fn random_numbers_and_paths_round_trip_to_the_bit() {
    let mut random = SmallRng::seed_from_u64(1);
    let letters: Vec<char> = "ab /.-&*#:,'\"\\[{!|>%@~`?é\u{a0}\t\n".chars().collect();
    for _ in 0..1000 {
        let number = f64::from_bits(random.random_range(0..f64::INFINITY.to_bits()));
        let (gamma, steps) = (
            random.random_range(1.01..2.0),
            random.random::<u64>().max(1),
        );
        let sets = [
            format!("scheme.alpha_u={number:e}"),
            format!("physics.gamma={gamma}"),
            format!("time.max_steps={steps}"),
            format!("grid.lower=[-0.0, {}]", -gamma),
        ];
        let mut config = Config::load("blast", &sets).unwrap();
        assert_eq!(
            (config.scheme.alpha_u, config.physics.gamma),
            (number, gamma)
        );
        assert_eq!(config.time.max_steps, Some(steps));
        let length = random.random_range(1..6);
        let path: String = (0..length)
            .map(|_| letters[random.random_range(0..letters.len())])
            .collect();
        config.problem = ProblemConfig::File { path: path.into() };
        assert_round_trip(&config);
    }
}

#[test]
fn encodings_and_line_ends_make_no_difference() {
    let expected = Config::from_yaml(PLAIN).unwrap();
    for text in [
        PLAIN.into(),
        PLAIN.replace('\n', "\r\n"),
        PLAIN.replace('\n', "\r"),
    ] {
        let marked = format!("\u{feff}{text}");
        let mut files = vec![
            text.chars()
                .map(|latin_1| latin_1 as u8)
                .collect::<Vec<u8>>(),
        ];
        for text in [&text, &marked] {
            files.push(text.clone().into_bytes());
            files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
            files.push(
                text.chars()
                    .flat_map(|c| u32::from(c).to_le_bytes())
                    .collect(),
            );
        }
        for bytes in files {
            assert_eq!(Config::from_yaml(&decode(&bytes)).unwrap(), expected);
        }
    }
    assert_refused(
        Config::from_yaml(&decode(b"problem:\n  path: caf\xe9.h5")),
        "line 2|UTF-8",
    );
}

#[test]
fn other_spellings_make_no_difference() {
    let expected = Config::from_yaml(PLAIN).unwrap();
    for (old, new) in [
        ("periodic", "Periodic"),
        ("periodic", "[PERIODIC, periodic]"),
        ("type: riemann", "Type: 'Riemann'"),
        ("der: false", "DER: Off"),
        (
            "der: false",
            "der: no\n  heating-threshold: 1e-3\n  cfl:\noutput:",
        ),
        ("end: 4", "end:\t\"4\"  # quoted\n  max_steps: None"),
        ("1.6666666666666667", "5/3"),
        ("6.283185307179586", "2*pi"),
        ("6.283185307179586", "4*atan2(1, 0)"),
        ("0.001", "1d-3"),
        ("0.001", "1.E-03"),
        ("400", "400.0"),
        ("400, 8", "4e2, 2^3"),
        ("[-1, -1]", "−1"),
        ("[-1, -1]", "\n    - -1\n    - -1"),
        ("[-1, -1]", "[\n    -1,\n    -1,\n  ]"),
        ("[-1, -1]", "[-1,\n  -1]"),
        ("  end", "\u{a0}\u{a0}end"),
        ("# Alfvén", "%YAML 1.2\n---\n\t# note"),
        ("der: false\n", "der: false\n---\n"),
    ] {
        assert_eq!(
            edited(old, new).unwrap_or_else(|e| panic!("{new}: {e}")),
            expected,
            "{new}"
        );
    }
    let right = "right: {rho: 1, p: 0.1, v: [0, 0, 0], b: [0.5, 1, 0]}";
    let merged = PLAIN
        .replace("left: ", "left: &l")
        .replace(right, "right: {<<: *l, p: 0.1}");
    assert_eq!(Config::from_yaml(&merged).unwrap(), expected);
    assert!(
        edited("false", "yes").unwrap().scheme.der && edited("false", "on").unwrap().scheme.der
    );
}

#[test]
fn a_mistake_is_reported_with_its_line_key_and_cause() {
    for (old, new, parts) in [
        ("end: 4", "end: 4,5", "line 12|time.end|decimal comma"),
        ("p: 0.001", "p: 0,001", "line 4|`0,001`|decimal comma"),
        (
            "[0.5, 1, 0]",
            "[0,5, 1, 0]",
            "line 4|problem.left.b|decimal comma",
        ),
        ("[-1, -1]", "[-1,5, -1]", "line 8|grid.lower|decimal comma"),
        ("  end", "\tend", "line 12|tab"),
        (
            "end: 4",
            "end: 4\n  end: 5",
            "line 13|`end` is repeated (first on line 12)",
        ),
        ("end: 4", "end: 4\n  End: 5", "line 13|repeated"),
        ("end: 4", "end:4", "line 11|`end:4`"),
        ("end: 4", "end:", "line 12|time.end|no value"),
        ("end: 4", "max_steps: 4", "line 11|time|`end` is required"),
        ("gamma", "gama", "line 14|physics.gama|did you mean `gamma`"),
        (
            "der: false",
            "gamma: 2",
            "line 16|did you mean `physics.gamma`",
        ),
        ("rho: 1", "rh0: 1", "problem.left.rh0|did you mean `rho`"),
        (
            "riemann",
            "reimann",
            "line 3|problem.type|did you mean `riemann`",
        ),
        (
            "periodic",
            "peridic",
            "line 10|grid.boundary[1]|did you mean `periodic`",
        ),
        ("fixed", "periodic", "grid.boundary[0]|both sides"),
        (
            "v: [0, 0, 0]",
            "v: [0.8, 0.6, 0]",
            "line 4|problem.left.v|light",
        ),
        ("rho: 1", "rho: -1", "line 4|problem.left.rho|positive"),
        ("end: 4", "end: .nan", "line 12|time.end|not a finite"),
        ("end: 4", "end: -.inf", "not a finite"),
        ("end: 4", "end: 1e999", "not a finite"),
        ("end: 4", "end: 1/0", "not a finite"),
        ("end: 4", "end: 4 s", "time.end|expected a number"),
        ("400", "400.5", "line 7|grid.cells[0]|whole number"),
        ("false", "maybe", "scheme.der|true or false"),
        ("[400, 8]", "[400, 8", "line 7|never closed"),
        (
            "der: false",
            "der: false\n---\na: 1",
            "line 18|second YAML document",
        ),
        ("der: false", "der: f\0alse", "line 16|not text"),
        (PLAIN, "# nothing", "empty"),
    ] {
        assert_refused(edited(old, new), parts);
    }
}

#[test]
fn a_value_out_of_range_is_refused_with_its_key() {
    for set in [
        "physics.gamma=1",
        "physics.gamma=2.1",
        "scheme.cfl=0",
        "scheme.cfl=1.5",
        "time.end=-1",
        "time.end=1e300",
        "time.max_steps=0",
        "time.max_steps=-3",
        "time.max_steps=1e30",
        "scheme.heating_threshold=-1",
        "scheme.glm_damping=2",
        "scheme.n_sm=0",
        "scheme.max_repaired_fraction=2",
        "output.snapshot_every=0",
        "output.history_every=-1",
        "output.compression=10",
        "checkpoint.keep=0",
        "checkpoint.every_steps=0",
        "checkpoint.every_minutes=0",
        "parallel.ranks=[2]",
        "parallel.ranks=[0, 1]",
        "parallel.ranks=[401, 1]",
        "grid.cells=[]",
        "grid.cells=[0, 8]",
        "grid.cells=[-8, 8]",
        "grid.cells=[2, 2, 2, 2]",
        "grid.cells=[2^32, 2^32]",
        "grid.cells=[1e10, 1e10, 1e10]",
        "grid.upper=[-6, 6]",
        "grid.upper=[1e308, 6]",
        "grid.upper=[-6+1e-14, 6]",
        "grid.lower=[0]",
    ] {
        let (key, _) = set.split_once('=').unwrap();
        assert_refused(load("blast", &[set]), &format!("--set {set}: {key}"));
    }
}

#[test]
fn set_reaches_any_value_and_the_last_one_wins() {
    let sets = [
        "time.end=1",
        "Time.End = 2",
        "grid.cells[1]=7",
        "grid.cells.0=9",
        "scheme.reconstruction=WENO5",
    ];
    let config = load("blast", &sets).unwrap();
    assert_eq!(
        (config.time.end, &config.grid.cells[..]),
        (2.0, &[9, 7][..])
    );
    assert_eq!(config.scheme().reconstruction, Reconstruction::Weno5);
    assert_eq!(
        load("blast", &["checkpoint.every_minutes=null"])
            .unwrap()
            .checkpoint
            .every_minutes,
        None
    );
    for (set, parts) in [
        ("time.end", "KEY=VALUE"),
        ("time..end=1", "KEY=VALUE"),
        ("time.end.x=1", "no entry `x`"),
        ("grid.cells[2]=1", "no entry `2`"),
        ("grid.cells=200,200", "brackets"),
        ("problem.bo=1", "did you mean `b0`"),
        ("output.fields=[rho, sigmma]", "did you mean `sigma`"),
        ("cfl=0.1", "did you mean `scheme.cfl`"),
    ] {
        assert_refused(load("blast", &[set]), parts);
    }
    assert_refused(load("blsat", &[]), "did you mean the preset `blast`");
}

#[test]
fn the_advice_for_a_third_axis_works() {
    let cells = "grid.cells=[8,8,8]";
    let message = load("blast", &[cells]).unwrap_err().to_string();
    let advice = message.split('\'').skip(1).step_by(2);
    let config = load("blast", &advice.chain([cells]).collect::<Vec<_>>()).unwrap();
    assert_eq!(
        (&config.grid.lower[..], &config.grid.upper[..]),
        (&[-6.0; 3][..], &[6.0; 3][..])
    );
    assert_eq!(config.cfl(), 0.7);
}

#[test]
fn the_integrator_and_the_step_follow_each_other() {
    use Integrator::{Rk3, Rk4, Rk43};
    for (preset, sets, expected) in [
        ("degenerate-alfven", "", (Rk3, 0.5)),
        ("blast", "scheme.integrator=rk3", (Rk3, 0.5)),
        ("blast", "scheme.heating=threshold", (Rk3, 0.5)),
        ("blast", "scheme.cfl=0.6", (Rk3, 0.6)),
        ("blast", "scheme.cfl=0.7", (Rk43, 0.7)),
        ("blast-3d", "scheme.cfl=0.5", (Rk43, 0.5)),
        ("blast-3d", "scheme.integrator=rk4", (Rk4, 0.35)),
    ] {
        let config = load(preset, &Vec::from_iter(sets.split_whitespace())).unwrap();
        assert_eq!((config.integrator(), config.cfl()), expected, "{sets}");
    }
}

#[test]
fn a_restart_keeps_its_integrator_unless_the_step_is_changed() {
    use Integrator::{Rk3, Rk43};
    let stored = load("blast", &["scheme.integrator=rk3"])
        .unwrap()
        .resolved();
    for (sets, expected) in [
        ("", (Rk3, 0.5)),
        ("scheme.cfl=0.8", (Rk43, 0.8)),
        ("scheme.integrator=rk43", (Rk43, 0.8)),
    ] {
        let mut config = load("blast", &Vec::from_iter(sets.split_whitespace())).unwrap();
        config.continue_from(&stored);
        assert_eq!((config.integrator(), config.cfl()), expected, "{sets}");
    }
}

#[test]
fn a_formula_may_have_commas_inside_a_list() {
    let problem = "problem={type: formula, constants: {r: hypot(x, y)}, rho: 1, p: max(r, 1), \
                   b: [0, if(x < 0, min(1, 2), -1), 0]}";
    let config = load("blast", &[problem]).unwrap();
    let state = config
        .build_problem()
        .unwrap()
        .unwrap()
        .initial_state([-3.0, 4.0, 0.0].into());
    assert_eq!((state.p, state.b.y), (5.0, 1.0));
    assert_round_trip(&config);
    assert_refused(
        load("blast", &[problem, "problem.b[2]=2*q"]),
        "problem.b[2]|`q` (column 3)",
    );
    assert_refused(
        load("blast", &[problem, "problem.rho=x"]),
        "problem.rho|cell at x = -5.985",
    );
    assert_round_trip(&load("blast", &["problem={type: custom}"]).unwrap());
}

#[test]
fn a_relative_path_starts_beside_its_configuration() {
    let directory = tempfile::tempdir().unwrap();
    let source = directory.path().join("it's a & b.yaml");
    let text = "problem: {type: file, path: start.h5}\ngrid: {cells: 8, lower: 0, upper: 1}\ntime: {end: 1}";
    std::fs::write(&source, text).unwrap();
    let problem = |sets: &[&str]| Config::load(&source, sets).unwrap().problem;
    let path = directory.path().join("start.h5");
    assert_eq!(problem(&[]), ProblemConfig::File { path });
    let path = std::env::current_dir().unwrap().join("&a: #b.h5");
    assert_eq!(
        problem(&["problem.path=&a: #b.h5"]),
        ProblemConfig::File { path }
    );
}

#[test]
fn documents_beyond_the_limits_are_refused() {
    let mut laughs = String::from("a0: &a0 [1, 1, 1, 1, 1, 1, 1, 1, 1]\n");
    for n in 1..30 {
        laughs += &format!("a{n}: &a{n} [{}]\n", format!("*a{},", n - 1).repeat(9));
    }
    let long = format!("a: &a {}\nb: [{}]", "x".repeat(100_000), "*a,".repeat(1000));
    let stairs: String = (0..100).map(|n| format!("{:n$}a:\n", "")).collect();
    for (text, parts) in [
        (laughs, "aliases"),
        (long, "aliases"),
        ("a: &a [*a]".into(), "alias"),
        ("[".repeat(100_000), "limit of 32"),
        ("- ".repeat(100_000), "limit of 32"),
        (stairs, "limit of 32"),
    ] {
        assert_refused(Config::from_yaml(&text), parts);
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "#".repeat(MAX_BYTES + 1)).unwrap();
    assert_refused(Config::load(&file, &[""; 0]), "larger than the limit");
}

#[test]
fn a_randomly_damaged_file_is_refused_or_round_trips() {
    let mut random = SmallRng::seed_from_u64(2);
    let litter = b" \n\t:,-[]{}&*!|>'\"#0.e(\xff";
    let mut accepted = 0;
    for _ in 0..5000 {
        let mut bytes = PLAIN.as_bytes().to_vec();
        for _ in 0..random.random_range(1..4) {
            let at = random.random_range(0..bytes.len());
            let byte = litter[random.random_range(0..litter.len())];
            bytes.splice(at..at + random.random_range(0..2), [byte]);
        }
        if let Ok(config) = Config::from_yaml(&decode(&bytes)) {
            assert_round_trip(&config);
            accepted += 1;
        }
    }
    assert!((100..2500).contains(&accepted), "{accepted}");
}
