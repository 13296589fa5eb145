//! The keys of the series, and the names of overlaid slices.

use super::axis::Axis;
use super::canvas::{Anchor, Canvas, path};
use super::series;
use crate::Legend;
use crate::chart::{Abscissa, Chart, Series};

pub(super) const SIZE: f64 = 11.5;
pub(super) const NOTE_SIZE: f64 = 9.5;
const ROW: f64 = 17.0;
const KEY_WIDTH: f64 = 28.0;

fn entry(canvas: &mut Canvas, series: &Series, x: &Abscissa, [left, right]: [f64; 2], y: f64) {
    series::key(canvas, series, x, [left, left + KEY_WIDTH - 6.0], y);
    canvas.text(
        &series.label,
        [left + KEY_WIDTH, y + 4.2],
        SIZE,
        Anchor::Start,
        (right - left - KEY_WIDTH).max(1.0),
    );
}

/// In rows from `start` to `right`. Returns its height.
pub(super) fn in_rows(
    canvas: &mut Canvas,
    all: &[Series],
    x: &Abscissa,
    start: [f64; 2],
    right: f64,
) -> f64 {
    let (mut left, mut rows) = (start[0], 0.0);
    for series in all.iter().filter(|series| !series.label.is_empty()) {
        let width = KEY_WIDTH + canvas.width_of(&series.label, SIZE);
        if rows == 0.0 || left + width > right {
            (left, rows) = (start[0], rows + 1.0);
        }
        entry(canvas, series, x, [left, right], start[1] + (rows - 0.5) * ROW);
        left += width + 16.0;
    }
    rows * ROW
}

/// In a corner of the frame with these axes, if that is where it belongs.
pub(super) fn in_corner(canvas: &mut Canvas, chart: &Chart, [x, y]: [&Axis; 2], place: Legend) {
    let (is_upper, is_left) = match place {
        Legend::UpperLeft => (true, true),
        Legend::UpperRight => (true, false),
        Legend::LowerLeft => (false, true),
        Legend::LowerRight => (false, false),
        Legend::Above | Legend::None => return,
    };
    let all =
        Vec::from_iter(chart.frames[0].series.iter().filter(|series| !series.label.is_empty()));
    let widest = all.iter().map(|series| canvas.width_of(&series.label, SIZE)).fold(0.0, f64::max);
    let (width, height) =
        ((KEY_WIDTH + widest).min(x.ends[1] - x.ends[0] - 24.0), ROW * all.len() as f64);
    let left = if is_left { x.ends[0] + 12.0 } else { x.ends[1] - 12.0 - width };
    let top = if is_upper { y.ends[1] + 9.0 } else { y.ends[0] - 9.0 - height };
    let right = left + width;
    canvas.fill(
        &path([
            [left - 3.0, top],
            [right + 3.0, top],
            [right + 3.0, top + height],
            [left - 3.0, top + height],
        ]),
        "white",
        0.8,
    );
    for (row, series) in all.into_iter().enumerate() {
        entry(canvas, series, &chart.x, [left, right], top + (row as f64 + 0.5) * ROW);
    }
}

/// Writes the name of each overlaid slice after its last bin. Names that would meet move apart.
pub(super) fn notes(canvas: &mut Canvas, chart: &Chart, [x, y]: [&Axis; 2]) {
    let Some(series) = chart.frames[0].series.first() else { return };
    let mut all = Vec::new();
    for (note, slice) in chart.notes.iter().zip(&chart.x.slices) {
        let shown = slice.clone().filter(|&at| y.shows(series.samples[at].value));
        let mut ends = shown
            .map(|at| [x.position(chart.x.places[at][1]), y.position(series.samples[at].value)]);
        all.extend(ends.rfind(|end| x.holds(end[0]) && y.holds(end[1])).map(|end| (note, end)));
    }
    all.sort_by(|a, b| a.1[1].total_cmp(&b.1[1]));
    let mut placed = Vec::<[f64; 3]>::new();
    for (note, [end, mut level]) in all {
        let (width, left) = (
            canvas.width_of(note, NOTE_SIZE),
            (end + 6.0).min(x.ends[1] - 0.7 * canvas.width_of(note, NOTE_SIZE)),
        );
        for &[from, to, other] in &placed {
            if from < left + width && left < to && (level - other).abs() < NOTE_SIZE + 1.0 {
                level = other + NOTE_SIZE + 1.0;
            }
        }
        placed.push([left, left + width, level]);
        canvas.text(note, [left, level + 3.4], NOTE_SIZE, Anchor::Start, x.ends[1] - left - 3.0);
    }
}
