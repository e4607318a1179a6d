//! What a run asks of the file system, as `strace` sees it.

use crate::support::Sandbox;

const CALLS: &str = "trace=%file,read,pread64,preadv,write,pwrite64,pwritev,getdents64";

/// The calls of all ranks that concern the output directory.
struct Trace(Vec<String>);

impl Trace {
    fn of(sandbox: &Sandbox, setup: &str, out: &str, ranks: usize) -> Self {
        let logs = tempfile::tempdir().unwrap();
        let prefix = logs.path().join("calls").display().to_string();
        let strace = [
            "strace",
            "-ff",
            "--seccomp-bpf",
            "-y",
            "-s0",
            "-e",
            CALLS,
            "-o",
            &prefix,
        ];
        let launch = sandbox.run(setup, out, "").under(&strace);
        launch.ranks(ranks).exits(0);
        let read = |entry: std::io::Result<std::fs::DirEntry>| {
            std::fs::read_to_string(entry.unwrap().path()).unwrap()
        };
        let text: String = std::fs::read_dir(logs.path()).unwrap().map(read).collect();
        Self(
            text.lines()
                .filter(|line| line.contains(out))
                .map(String::from)
                .collect(),
        )
    }

    /// The calls with `call` in their name, on files with `file` in theirs.
    fn calls(&self, call: &str, file: &str) -> impl Iterator<Item = &String> {
        let is_wanted = move |line: &&String| {
            (line.split_once('('))
                .is_some_and(|(name, rest)| name.contains(call) && rest.contains(file))
        };
        self.0.iter().filter(is_wanted)
    }

    fn bytes(&self, call: &str) -> u64 {
        let result = |line: &String| line.rsplit_once(" = ")?.1.parse::<u64>().ok();
        self.calls(call, "").filter_map(result).sum()
    }
}

fn size_of_files(sandbox: &Sandbox, out: &str) -> u64 {
    sandbox
        .contents(out)
        .values()
        .map(|bytes| bytes.len() as u64)
        .sum()
}

#[test]
fn the_cost_of_a_snapshot_does_not_grow_with_their_number() {
    let sandbox = Sandbox::new();
    let [few, many] = [10, 100].map(|count| {
        let setup = format!(
            "blast --set grid.cells=[6,6] --set output.snapshot_every=1 --set time.end={count} \
             --set scheme.cfl=0.5 --set checkpoint.every_steps=5"
        );
        let trace = Trace::of(&sandbox, &setup, &format!("results-{count}"), 1);
        let listings = trace.calls("getdents", "").count();
        (trace.bytes("write") / count, listings)
    });
    assert!(
        few.0 > 10_000 && many.0 <= few.0,
        "bytes each: {few:?}, {many:?}"
    );
    assert_eq!(few.1, many.1, "listings of the directory");
    let series = sandbox.read("results-100/snapshots.xdmf");
    assert_eq!(series.matches("<Time ").count(), 101);
    assert!(series.ends_with("</Xdmf>\n") && series.matches("</Xdmf>").count() == 1);
}

#[test]
fn verifying_reads_a_file_once_whatever_the_layout() {
    let sandbox = Sandbox::new();
    // Short rows in each block; then compressed chunks that a slab of whole rows would cut.
    for (out, ranks, more) in [
        (
            "results-cut",
            6,
            "--set grid.cells=[192,200] --set parallel.ranks=[6,1]",
        ),
        (
            "results-packed",
            1,
            "--set grid.cells=[8200,130] --set output.compression=1",
        ),
    ] {
        let setup = format!("orszag-tang --set time.end=0 --set output.fields=[ux,uy] {more}");
        let read = Trace::of(&sandbox, &setup, out, ranks).bytes("read") as f64;
        let ratio = read / size_of_files(&sandbox, out) as f64;
        eprintln!("{out}: read {ratio:.3} times the files");
        assert!((0.95..1.5).contains(&ratio), "{out}: {ratio}");
    }
}

#[test]
fn each_further_rank_opens_a_file_once_and_creates_none() {
    let sandbox = Sandbox::new();
    let setup = "blast --set grid.cells=[24,24] --set time.end=3";
    let [two, six] =
        [2, 6].map(|ranks| Trace::of(&sandbox, setup, &format!("results-{ranks}"), ranks));
    // Four snapshots and a checkpoint.
    let files = 5;
    let more = |call, file| six.calls(call, file).count() - two.calls(call, file).count();
    assert_eq!(more("open", "partial"), 4 * files);
    assert_eq!(
        [
            more("open", "O_CREAT"),
            more("unlink", ""),
            more("rename", "")
        ],
        [0; 3]
    );
    assert_eq!(more("read", ""), 0, "metadata are read by one rank");
    let names = six.calls("rename", "").map(|line| line.split('"').nth(1));
    let names: Vec<_> = names.collect();
    assert!(
        (1..names.len()).all(|n| !names[..n].contains(&names[n])),
        "{names:?}"
    );
    assert!(names.len() > files);
}

#[test]
fn a_long_path_works_on_several_ranks() {
    let sandbox = Sandbox::new();
    let setup = "blast --set grid.cells=[12,12] --set time.end=1";
    for length in [150, 230] {
        let out = "d".repeat(length);
        // A site's settings may choose the component whose buffer is too short.
        let launch = sandbox
            .run(setup, &out, "")
            .env("OMPI_MCA_sharedfp", "lockedfile");
        launch.ranks(2).exits(0);
        let deeper = format!("{out}/{out}/{out}");
        sandbox.run(setup, &deeper, "").ranks(3).exits(0);
        sandbox.assert_same_run(&out, &deeper);
    }
}
