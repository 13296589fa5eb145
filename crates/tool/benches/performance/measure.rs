//! Times, peaks of memory, and tables of them.

use std::hint::black_box;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

/// Calls that take longer than this in all are not repeated again.
const BUDGET: Duration = Duration::from_millis(1500);

/// The median time of each, in seconds. They take turns, so that all meet the same machine.
pub(crate) fn race<T, const N: usize>(contenders: [&mut dyn FnMut() -> T; N]) -> [f64; N] {
    race_at_least(1, contenders)
}

/// The same with so many calls of each, however long they take.
pub(crate) fn race_at_least<T, const N: usize>(
    calls: usize,
    mut contenders: [&mut dyn FnMut() -> T; N],
) -> [f64; N] {
    let (start, mut times) = (Instant::now(), [const { Vec::new() }; N]);
    while start.elapsed() < BUDGET || times.iter().any(|times| times.len() < calls) {
        for (contender, times) in contenders.iter_mut().zip(&mut times) {
            let turn = Instant::now();
            while turn.elapsed() < BUDGET / 15 {
                let call = Instant::now();
                black_box(contender());
                times.push(call.elapsed().as_secs_f64());
            }
        }
    }
    times.map(|mut times| {
        times.sort_by(f64::total_cmp);
        times[times.len() / 2]
    })
}

/// Fails unless the two agree to 1e-10 of the largest.
#[track_caller]
pub(crate) fn assert_agree(ours: &[f64], theirs: &[f64]) {
    let size = theirs.iter().fold(0.0, |size, value| value.abs().max(size));
    assert!(size > 0.0 && ours.len() == theirs.len());
    for (ours, theirs) in ours.iter().zip(theirs) {
        assert!((ours - theirs).abs() <= 1e-10 * size, "{ours} is not {theirs}");
    }
}

/// Runs a command. Returns its seconds and its peak in MiB, which is asked of Linux every 2 ms.
pub(crate) fn watch(command: &mut Command) -> [f64; 2] {
    let (start, mut peak) = (Instant::now(), f64::NAN);
    let mut child = command.stdout(Stdio::null()).spawn().unwrap();
    loop {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id()));
        let line = status
            .iter()
            .flat_map(|text| text.lines())
            .find_map(|line| line.strip_prefix("VmHWM:"));
        peak =
            line.and_then(|line| line.trim_end_matches("kB").trim().parse().ok()).unwrap_or(peak);
        if let Some(status) = child.try_wait().unwrap() {
            assert!(status.success(), "{command:?}");
            return [start.elapsed().as_secs_f64(), peak / 1024.0];
        }
        std::thread::sleep(Duration::from_millis(2));
    }
}

/// With about three digits.
pub(crate) fn rounded(value: f64) -> String {
    let decimals = [100.0, 10.0].iter().filter(|&&step| value < step).count();
    format!("{value:.decimals$}")
}

pub(crate) fn print_heading(first: &str, others: &[&str]) {
    println!("\n| {first} | {} |\n|---{}|", others.join(" | "), "|---:".repeat(others.len()));
}

pub(crate) fn print_row(first: &str, values: impl IntoIterator<Item = f64>) {
    println!("| {first} | {} |", Vec::from_iter(values.into_iter().map(rounded)).join(" | "));
}

/// A figure for each grid in each column.
#[derive(Default)]
pub(crate) struct Figures {
    rows: Vec<(&'static str, Vec<f64>)>,
    columns: Vec<&'static str>,
}

impl Figures {
    pub(crate) fn add(&mut self, grid: &'static str, column: &'static str, value: f64) {
        eprintln!("{grid}, {column}: {}", rounded(value));
        if !self.columns.contains(&column) {
            self.columns.push(column);
        }
        match self.rows.iter_mut().find(|row| row.0 == grid) {
            Some(row) => row.1.push(value),
            None => self.rows.push((grid, vec![value])),
        }
    }

    pub(crate) fn print(&self) {
        if self.rows.is_empty() {
            return;
        }
        print_heading("grid", &self.columns);
        self.rows.iter().for_each(|(grid, values)| print_row(grid, values.iter().copied()));
        let logs = |column: usize| self.rows.iter().map(|row| row.1[column].ln()).sum::<f64>();
        let mean = |column| (logs(column) / self.rows.len() as f64).exp();
        print_row("**geometric mean**", (0..self.columns.len()).map(mean));
    }
}
