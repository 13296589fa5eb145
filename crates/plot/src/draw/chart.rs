//! Stacks the frames of a chart with their axes, and puts charts side by side.

use super::axis::Axis;
use super::canvas::{Anchor, Canvas, LABEL_SIZE, LEFT, WIDTH, labels, path, too_small};
use super::{legend, series};
use crate::appearance::Appearance;
use crate::chart::{Chart, Frame, Heading, Sample, Spacing};
use crate::text::Text;
use crate::{Error, Legend};

const STRIP_HEIGHT: f64 = 96.0;
const GAP: f64 = 7.0;
/// The room for the numbers on the left of a tile.
const TILE_MARGIN: f64 = 50.0;
/// An error bar that is so many times as long as most does not widen a strip.
const WIDE_BAR: f64 = 3.0;
/// The same for the band of a prediction, whose growth is often what the strip is to show.
const WIDE_BAND: f64 = 10.0;

/// Where a chart stands.
struct Cell<'a> {
    appearance: &'a Appearance,
    ends: [f64; 2],
    top: f64,
    /// The factor on the heights of the frames.
    stretch: f64,
    /// Whether there are other charts beside it, whether it starts a row, and whether it is the first of all.
    is_tile: bool,
    starts_row: bool,
    is_first: bool,
}

/// A figure of one chart, or of several as tiles.
pub(crate) fn charts(
    heading: &Heading,
    charts: &[Chart],
    appearance: &Appearance,
) -> Result<String, Error> {
    let is_tile = charts.len() > 1;
    let columns = appearance
        .columns
        .unwrap_or((charts.len() as f64).sqrt().ceil().min(6.0) as usize)
        .min(charts.len());
    Canvas::figure(appearance, WIDTH.max(54.0 + 215.0 * columns as f64), &|canvas, stretch| {
        let (right, mut frames) = (canvas.width - 20.0, 0.0);
        let pitch = (right - LEFT + TILE_MARGIN) / columns as f64;
        if pitch < TILE_MARGIN + 70.0 {
            return Err(too_small());
        }
        let mut top = canvas.heading(heading, right);
        if appearance.legend == Legend::Above {
            top += legend::in_rows(
                canvas,
                &charts[0].frames[0].series,
                &charts[0].x,
                [LEFT, top],
                right,
            ) + 3.0;
        }
        for (row, charts) in charts.chunks(columns).enumerate() {
            let start = top;
            for (column, chart) in charts.iter().enumerate() {
                let left = LEFT + pitch * column as f64;
                let (ends, is_first) = ([left, left + pitch - TILE_MARGIN], row + column == 0);
                top = stack(
                    canvas,
                    chart,
                    &Cell {
                        appearance,
                        ends,
                        top: start,
                        stretch,
                        is_tile,
                        starts_row: column == 0,
                        is_first,
                    },
                )?;
            }
            frames += (0..charts[0].frames.len())
                .map(|index| height(&charts[0], index, is_tile))
                .sum::<f64>();
        }
        if is_tile {
            canvas.text(
                &charts[0].x.label,
                [f64::midpoint(LEFT, right), top + 10.0],
                LABEL_SIZE,
                Anchor::Middle,
                right - LEFT,
            );
            top += 23.0;
        }
        Ok([frames, top])
    })
}

fn height(chart: &Chart, index: usize, is_tile: bool) -> f64 {
    match (index, is_tile) {
        (0, true) => 140.0,
        (0, false) if chart.frames.len() > 1 => 220.0,
        (0, false) => (15.0 * chart.notes.len() as f64).clamp(320.0, 1500.0),
        (_, true) => 0.75 * STRIP_HEIGHT,
        (_, false) => STRIP_HEIGHT,
    }
}

/// Returns where the chart ends.
fn stack(canvas: &mut Canvas, chart: &Chart, cell: &Cell<'_>) -> Result<f64, Error> {
    let ([left, right], mut top, x) = (cell.ends, cell.top, x_axis(canvas, chart, cell)?);
    let x_ticks = match chart.x.spacing {
        Spacing::Alone => Vec::new(),
        spacing => x.ticks(
            if cell.is_tile { 44.0 } else { 58.0 },
            if spacing == Spacing::Whole { 1.0 } else { 0.0 },
        ),
    };
    for (index, frame) in chart.frames.iter().enumerate() {
        let (is_strip, height) = (index > 0, cell.stretch * height(chart, index, cell.is_tile));
        let caption = if is_strip {
            &frame.caption
        } else if cell.is_tile {
            &chart.caption
        } else {
            &Text::default()
        };
        // One tile says what the strips are.
        let is_captioned = if is_strip { cell.is_first } else { cell.is_tile };
        let margins = if is_strip || cell.is_tile {
            [9.0, if is_captioned { 28.0 } else { 9.0 }]
        } else {
            [14.0, 16.0]
        };
        let margins = margins.map(|own: f64| own.min(0.33 * height));
        let y = y_axis(chart, frame, &x, [top + height, top], margins)
            .within(cell.appearance.y_range(frame.panel))?;
        let mut y_ticks = y.ticks(
            if is_strip {
                17.0
            } else if frame.log || cell.is_tile {
                26.0
            } else {
                34.0
            },
            0.0,
        );
        // Lest the labels of two frames meet.
        y_ticks.retain(|tick| (top + 3.0..=top + height - 3.0).contains(&tick.at));

        let rules = labels(&y_ticks).filter(|&(at, _)| !is_captioned || at > top + 22.0);
        let rules: String = rules.map(|(at, _)| path([[left, at], [right, at]])).collect();
        canvas.line(&rules, "#e8e8e8", 0.7);
        if let Some(at) = frame.baseline.map(|value| y.position(value)).filter(|&at| y.holds(at)) {
            canvas.line(&path([[left, at], [right, at]]), "#909090", 0.7);
        }
        canvas.clipped([&x, &y], |canvas| series::draw(canvas, frame, &chart.x, [&x, &y]));
        canvas.frame((&x, &x_ticks), (&y, &y_ticks));
        if cell.starts_row {
            canvas.upright_text(
                &frame.y_label,
                [18.0, top + height / 2.0],
                if is_strip { 12.5 } else { LABEL_SIZE },
                height,
            );
        }
        if is_captioned {
            canvas.text(
                caption,
                [left + 10.0, top + 19.0],
                legend::SIZE,
                Anchor::Start,
                right - left - 16.0,
            );
        }
        if is_strip && is_captioned {
            let start = left + 28.0 + canvas.width_of(caption, legend::SIZE);
            let start =
                if start + 80.0 < right { [start, top + 6.0] } else { [left + 10.0, top + 22.0] };
            legend::in_rows(canvas, &frame.series, &chart.x, start, right);
        } else if !is_strip && cell.is_first {
            legend::notes(canvas, chart, [&x, &y]);
            legend::in_corner(canvas, chart, [&x, &y], cell.appearance.legend);
        }
        top += height + GAP;
    }
    Ok(match cell.is_tile {
        true => canvas.x_labels(&x, &x_ticks, &Text::default(), top - GAP) + 15.0,
        false => canvas.x_labels(&x, &x_ticks, &chart.x.label, top - GAP),
    })
}

fn x_axis(canvas: &Canvas, chart: &Chart, cell: &Cell<'_>) -> Result<Axis, Error> {
    let (x, width) = (&chart.x, cell.ends[1] - cell.ends[0]);
    let margin =
        if x.places.iter().any(|[low, high]| low == high) { (0.08 * width).min(24.0) } else { 0.0 };
    let notes = chart.notes.iter().map(|note| 12.0 + canvas.width_of(note, legend::NOTE_SIZE));
    let margins = [margin, notes.fold(margin, f64::max).min(0.45 * width)];
    let axis = Axis::around(
        x.places.iter().flatten().copied(),
        x.spacing == Spacing::Log,
        cell.ends,
        margins,
    );
    if x.spacing == Spacing::Alone { Ok(axis) } else { axis.within(cell.appearance.x_range) }
}

/// Holds the values at the places that `x` shows.
fn y_axis(chart: &Chart, frame: &Frame, x: &Axis, ends: [f64; 2], margins: [f64; 2]) -> Axis {
    let is_seen = |place: &[f64; 2]| match place.map(|edge| x.position(edge)) {
        [low, high] if low == high => x.holds(low),
        [low, high] => low < x.ends[1] && high > x.ends[0],
    };
    let (mut values, mut is_limited) = (Vec::from_iter(frame.baseline), false);
    for series in &frame.series {
        let seen = series
            .samples
            .iter()
            .zip(&chart.x.places)
            .filter(|own| own.0.value.is_finite() && is_seen(own.1));
        let mut seen: Vec<&Sample> = seen.map(|own| own.0).collect();
        let length = |sample: &Sample| sample.high - sample.low;
        if frame.panel.is_some() && seen.len() > 2 {
            seen.sort_by(|a, b| length(a).total_cmp(&length(b)));
            let usual = length(seen[seen.len() / 2]);
            let wide = if series.pen.is_data { WIDE_BAR } else { WIDE_BAND };
            let too_wide = seen
                .split_off(seen.partition_point(|own| length(own) <= wide * usual || usual == 0.0));
            is_limited |= !too_wide.is_empty();
            values
                .extend(too_wide.iter().filter(|_| !series.pen.is_data).map(|sample| sample.value));
        }
        values.extend(seen.into_iter().flat_map(|sample| [sample.low, sample.value, sample.high]));
    }
    let mut axis = Axis::around(values, frame.log, ends, margins);
    axis.is_limited = is_limited || x.is_limited;
    axis
}
