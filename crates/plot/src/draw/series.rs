//! Bins as steps with bands, points on a curve as lines with bands, and other points as markers with bars.

use super::axis::Axis;
use super::canvas::{Canvas, path};
use crate::chart::{Abscissa, Frame, Sample, Series, Spacing};

const BAND_OPACITY: f64 = 0.24;
const LINE_WIDTH: f64 = 1.7;

pub(super) fn draw(canvas: &mut Canvas, frame: &Frame, abscissa: &Abscissa, [x, y]: [&Axis; 2]) {
    let all = &frame.series;
    let places: Vec<[f64; 2]> =
        abscissa.places.iter().map(|place| place.map(|edge| x.position(edge))).collect();
    let slice_of = |index: usize| abscissa.slices.partition_point(|slice| slice.end <= index);
    let is_point = |series: &Series, index: usize| {
        let is_on_curve = abscissa.is_curve && abscissa.slices[slice_of(index)].len() > 1;
        series.pen.is_data || abscissa.places[index][0] == abscissa.places[index][1] && !is_on_curve
    };
    let shown = |series: &Series| -> Vec<usize> {
        (0..places.len()).filter(|&index| y.shows(series.samples[index].value)).collect()
    };
    // Neighbouring bins are one staircase, and so are the points of a curve.
    let staircases = |series: &Series, of: fn(&Sample) -> f64| -> Vec<Vec<[f64; 2]>> {
        let bins: Vec<usize> =
            shown(series).into_iter().filter(|&index| !is_point(series, index)).collect();
        let step =
            |&index: &usize| places[index].map(|x| [x, y.position(of(&series.samples[index]))]);
        let runs = bins.chunk_by(|&a, &b| {
            slice_of(a) == slice_of(b)
                && (abscissa.is_curve || (places[b][0] - places[a][1]).abs() < 0.01)
        });
        runs.map(|run| run.iter().flat_map(step).collect()).collect()
    };

    for series in all.iter().filter(|series| series.has_band()) {
        let lows = staircases(series, |sample| sample.low);
        for (high, low) in staircases(series, |sample| sample.high).into_iter().zip(lows) {
            let outline = path(high.into_iter().chain(low.into_iter().rev()));
            canvas.fill(&outline, series.pen.colour, BAND_OPACITY);
        }
    }
    let length = x.ends[1] - x.ends[0];
    let apart = match abscissa.spacing {
        Spacing::Alone => length / (all.len() + 1) as f64,
        _ if abscissa.is_curve => 0.0,
        _ => (length / (places.len() * (all.len() + 1)) as f64).min(12.0 / all.len() as f64),
    };
    let radius = if places.len() > 60 {
        1.8
    } else if places.len() > 1 {
        3.0
    } else {
        4.5
    };
    for (number, series) in all.iter().enumerate() {
        let steps: String =
            staircases(series, |sample| sample.value).into_iter().map(path).collect();
        canvas.stroke(&steps, series.pen, LINE_WIDTH);

        let shift = apart * (number as f64 - (all.len() - 1) as f64 / 2.0);
        let (mut bars, mut markers) = (String::new(), String::new());
        for index in shown(series).into_iter().filter(|&index| is_point(series, index)) {
            let (at, Sample { value, low, high }) = (
                f64::midpoint(places[index][0], places[index][1])
                    + if places[index][0] == places[index][1] { shift } else { 0.0 },
                series.samples[index],
            );
            if abscissa.spacing == Spacing::Alone
                && frame.baseline == Some(0.0)
                && !series.has_band()
            {
                let ([left, right], [foot, head]) = (
                    [-1.0, 1.0].map(|side| at + side * (0.35 * apart).min(24.0)),
                    [0.0, value].map(|value| y.position(value)),
                );
                canvas.fill(
                    &path([[left, foot], [left, head], [right, head], [right, foot]]),
                    series.pen.colour,
                    0.6,
                );
            } else if high > low {
                bars += &path([[at, y.position(low)], [at, y.position(high)]]);
            }
            // A triangle at the edge points to a value beyond it.
            markers += &match y.position(value) {
                level if y.holds(level) => marker(series.pen.marker, [at, level], radius),
                level if level < y.ends[1] => marker(2, [at, y.ends[1] + 1.4 * radius], radius),
                _ => marker(4, [at, y.ends[0] - 1.4 * radius], radius),
            };
        }
        canvas.line(&bars, series.pen.colour, radius / 2.0);
        if !markers.is_empty() {
            canvas.fill(&markers, series.pen.colour, 1.0);
        }
    }
}

/// A sample of a series for the legend, between two x.
pub(super) fn key(
    canvas: &mut Canvas,
    series: &Series,
    x: &Abscissa,
    [left, right]: [f64; 2],
    y: f64,
) {
    if series.pen.is_data || !x.is_curve && x.places.iter().all(|[low, high]| low == high) {
        let middle = f64::midpoint(left, right);
        if series.has_band() {
            canvas.line(&path([[middle, y - 6.5], [middle, y + 6.5]]), series.pen.colour, 1.5);
        }
        return canvas.fill(&marker(series.pen.marker, [middle, y], 3.4), series.pen.colour, 1.0);
    }
    if series.has_band() {
        let corners = [[left, y - 5.0], [right, y - 5.0], [right, y + 5.0], [left, y + 5.0]];
        canvas.fill(&path(corners), series.pen.colour, BAND_OPACITY);
    }
    canvas.stroke(&path([[left, y], [right, y]]), series.pen, LINE_WIDTH);
}

/// A circle, a square, a triangle, a diamond or a triangle on its tip.
fn marker(number: usize, [x, y]: [f64; 2], radius: f64) -> String {
    let (corners, turn, size) =
        [(12, 0.0, 1.0), (4, 0.5, 1.25), (3, 0.0, 1.4), (4, 0.0, 1.3), (3, 0.5, 1.4)][number % 5];
    let corner = |index: i32| {
        let (sin, cos) =
            (std::f64::consts::TAU * (f64::from(index) + turn) / f64::from(corners)).sin_cos();
        [x + size * radius * sin, y - size * radius * cos]
    };
    path((0..=corners).map(corner))
}
