//! Results on standard output; logs and the progress bar on standard error.

use std::io::{self, IsTerminal, Write};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use indicatif::{MultiProgress, ProgressBar, ProgressStyle};
use log::Level;
use splitmhd_simulation::{Error, Result, Simulation, words};

/// Holds the progress bar, so that a log line can lift it out of the way.
static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

struct AboveTheBar;

impl Write for AboveTheBar {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        BARS.suspend(|| io::stderr().write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Starts logging, at the level of `RUST_LOG` or else `info`.
pub(crate) fn start() {
    let levels = env_logger::Env::new().default_filter_or("info");
    // A user's own program may have a logger already.
    let _ = env_logger::Builder::from_env(levels)
        .target(env_logger::Target::Pipe(Box::new(AboveTheBar)))
        .format(|line, record| match record.level() {
            Level::Error => writeln!(line, "error: {}", record.args()),
            Level::Warn => writeln!(line, "warning: {}", record.args()),
            _ => writeln!(line, "{}", record.args()),
        })
        .try_init();
}

/// Prints a result. A reader that has gone away, such as `head`, is not an error.
pub(crate) fn print(text: &str) -> Result<()> {
    match writeln!(io::stdout(), "{}", text.trim_end()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::failed(format!("cannot print the result: {error}")))
        }
        _ => Ok(()),
    }
}

/// A bar on a terminal; elsewhere, log lines that become rarer as the job goes on.
pub(crate) struct Progress {
    bar: Option<ProgressBar>,
    began: Instant,
    next_report: Duration,
    first_step: u64,
    /// The run ends at this time, or else after this step.
    end: f64,
    step_limit: u64,
}

impl Progress {
    pub fn new(first_step: u64, end: f64, step_limit: u64) -> Self {
        let is_watched = io::stderr().is_terminal() && log::log_enabled!(Level::Info);
        let bar = is_watched.then(|| {
            let style = ProgressStyle::with_template("{bar:20} {percent:>3}% {wide_msg}");
            let bar = ProgressBar::no_length().with_style(style.expect("a valid template"));
            BARS.add(bar)
        });
        Self {
            next_report: Duration::from_secs(if is_watched { 0 } else { 2 }),
            bar,
            began: Instant::now(),
            first_step,
            end,
            step_limit,
        }
    }

    pub fn show(&mut self, simulation: &Simulation<'_>) {
        let elapsed = self.began.elapsed();
        if elapsed < self.next_report {
            return;
        }
        // The resistivity can change the length of a step.
        let (step, last) = (
            simulation.steps(),
            simulation.clock().last_step(self.end).min(self.step_limit),
        );
        let pace = elapsed.as_secs_f64() / (step - self.first_step).max(1) as f64;
        let left = words::duration(pace * last.saturating_sub(step) as f64);
        let rate = simulation.grid().whole().count() as f64 / pace;
        let time = words::number(simulation.time());
        let pause = if let Some(bar) = &self.bar {
            bar.set_length(last);
            bar.set_position(step);
            bar.set_message(format!("t = {time}, {left} left, {rate:.2e} cell steps/s"));
            Duration::from_millis(100)
        } else {
            let totals = simulation.counts();
            log::info!(
                "step {step} of {last}, t = {time}, {rate:.2e} cell steps/s, {} retried, \
                 {} repaired, {} elapsed, {left} left",
                totals.retried_cells,
                totals.repaired_cells,
                words::duration(elapsed.as_secs_f64()),
            );
            (elapsed / 10).clamp(Duration::from_secs(5), Duration::from_secs(120))
        };
        self.next_report = elapsed + pause;
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(bar) = &self.bar {
            bar.finish_and_clear();
        }
    }
}
