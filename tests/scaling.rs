//! The table of a scaling sweep.

use crate::support::Sandbox;

fn write_result(sandbox: &Sandbox, name: &str, [ranks, threads, nx]: [usize; 3], rate: f64) {
    let result = serde_json::json!({
        "status": "finished", "ranks": ranks, "threads": threads, "grid": [nx, 100],
        "cell_steps_per_second": rate, "seconds": {"compute": 3, "halo_wait": 0.75, "reductions": 0.25},
    });
    sandbox.write(name, &result.to_string());
}

fn squeezed(table: &str) -> String {
    table.replace(' ', "")
}

#[test]
fn efficiency_is_speed_per_core_relative_to_the_smallest_job() {
    let sandbox = Sandbox::new();
    write_result(&sandbox, "a.json", [16, 4, 640], 4.8e7);
    write_result(&sandbox, "b.json", [2, 1, 640], 2e6);
    write_result(&sandbox, "b-disturbed.json", [2, 1, 640], 1e6);
    let strong = sandbox.splitmhd("scaling . --output plot.png").exits(0);
    strong.prints("Strong scaling, relative to 2 cores");
    assert!(squeezed(&strong.stdout).ends_with(
        "|2|1|640x100|32000|2.000e6|1.00|100.0%|25.0%|\n\
         |16|4|640x100|1000|4.800e7|24.00|75.0%|25.0%|\n"
    ));
    assert!(
        std::fs::read(sandbox.path("plot.png"))
            .unwrap()
            .starts_with(b"\x89PNG")
    );

    write_result(&sandbox, "c.json", [8, 1, 2560], 7.2e6);
    sandbox
        .splitmhd("scaling b.json c.json")
        .exits(0)
        .prints("Weak scaling")
        .prints("90.0%");
}

#[test]
fn real_results_are_read_and_others_refused() {
    let sandbox = Sandbox::new();
    sandbox.splitmhd("scaling .").exits(2).says("no results");
    let bench = sandbox.splitmhd("bench blast --set grid.cells=[16,16] --steps 2 --json");
    sandbox.write("one.json", &bench.exits(0).stdout);
    let run = sandbox.splitmhd("run blast --set grid.cells=[16,16] --set time.end=1 --out two");
    run.ranks(2).exits(0);
    assert!(squeezed(&sandbox.splitmhd("scaling .").exits(0).stdout).contains("|2|1|16x16|128|"));
    sandbox.write("other.json", "{}");
    sandbox.splitmhd("scaling .").exits(2).says("other.json");
}
