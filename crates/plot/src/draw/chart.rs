//! Stacks the frames of a chart, with their axes and legends.

use super::axis::Axis;
use super::canvas::{Anchor, Canvas, LABEL_SIZE, LEFT, WIDTH, labels, path};
use super::series;
use crate::chart::{Abscissa, Chart, Frame, Series, Spacing};

const RIGHT: f64 = WIDTH - 20.0;
const STRIP_HEIGHT: f64 = 96.0;
const GAP: f64 = 7.0;
const LEGEND_SIZE: f64 = 11.5;
const LEGEND_ROW: f64 = 17.0;
const KEY_WIDTH: f64 = 28.0;

pub(crate) fn chart(chart: &Chart) -> String {
    let mut canvas = Canvas::default();
    let mut top = canvas.heading(&chart.heading, RIGHT);
    let x = x_axis(&chart.x);
    let x_ticks = match chart.x.spacing {
        Spacing::Alone => Vec::new(),
        spacing => x.ticks(58.0, if spacing == Spacing::Whole { 1.0 } else { 0.0 }),
    };

    for (index, frame) in chart.frames.iter().enumerate() {
        let is_strip = index > 0;
        if !is_strip {
            top += legend(&mut canvas, &frame.series, &chart.x, [LEFT, top]) + 3.0;
        }
        let height = if is_strip {
            STRIP_HEIGHT
        } else if chart.frames.len() > 1 {
            220.0
        } else {
            320.0
        };
        let y =
            y_axis(frame, [top + height, top], if is_strip { [9.0, 28.0] } else { [14.0, 16.0] });
        let mut y_ticks = y.ticks(
            if is_strip {
                17.0
            } else if frame.log {
                26.0
            } else {
                34.0
            },
            0.0,
        );
        // Lest the labels of two frames meet.
        y_ticks.retain(|tick| (top + 3.0..=top + height - 3.0).contains(&tick.at));

        let rules = labels(&y_ticks).filter(|&(at, _)| !is_strip || at > top + 22.0);
        let rules: String = rules.map(|(at, _)| path([[LEFT, at], [RIGHT, at]])).collect();
        canvas.line(&rules, "#e8e8e8", 0.7);
        if let Some(at) = frame.baseline.map(|value| y.position(value)) {
            canvas.line(&path([[LEFT, at], [RIGHT, at]]), "#909090", 0.7);
        }
        series::draw(&mut canvas, frame, &chart.x, [&x, &y]);
        canvas.frame((&x, &x_ticks), (&y, &y_ticks));
        let size = if is_strip { 12.5 } else { LABEL_SIZE };
        canvas.upright_text(&frame.y_label, [18.0, top + height / 2.0], size, height);
        if is_strip {
            canvas.text(
                &frame.caption,
                [LEFT + 10.0, top + 19.0],
                LEGEND_SIZE,
                Anchor::Start,
                RIGHT - LEFT,
            );
            let start = LEFT + 28.0 + frame.caption.width(LEGEND_SIZE);
            legend(&mut canvas, &frame.series, &chart.x, [start, top + 6.0]);
        }
        top += height + GAP;
    }
    let height = canvas.x_labels(&x, &x_ticks, &chart.x.label, top - GAP);
    canvas.finish(height)
}

fn x_axis(x: &Abscissa) -> Axis {
    let margin = if x.places.iter().any(|[low, high]| low == high) { 24.0 } else { 0.0 };
    Axis::around(
        x.places.iter().flatten().copied(),
        x.spacing == Spacing::Log,
        [LEFT, RIGHT],
        [margin; 2],
    )
}

fn y_axis(frame: &Frame, ends: [f64; 2], margins: [f64; 2]) -> Axis {
    let samples = frame.series.iter().flat_map(|series| &series.samples);
    let values = samples.filter(|sample| sample.value.is_finite());
    let values = values.flat_map(|sample| [sample.low, sample.value, sample.high]);
    Axis::around(values.chain(frame.baseline), frame.log, ends, margins)
}

/// In rows from `start` to the right edge. Returns its height.
fn legend(canvas: &mut Canvas, all: &[Series], x: &Abscissa, start: [f64; 2]) -> f64 {
    let (mut left, mut rows) = (start[0], 0.0);
    for series in all.iter().filter(|series| !series.label.is_empty()) {
        let width = KEY_WIDTH + series.label.width(LEGEND_SIZE);
        if rows == 0.0 || left + width > RIGHT {
            (left, rows) = (start[0], rows + 1.0);
        }
        let y = start[1] + (rows - 0.5) * LEGEND_ROW;
        series::key(canvas, series, x, [left, left + KEY_WIDTH - 6.0], y);
        let room = RIGHT - left - KEY_WIDTH;
        canvas.text(&series.label, [left + KEY_WIDTH, y + 4.2], LEGEND_SIZE, Anchor::Start, room);
        left += width + 16.0;
    }
    rows * LEGEND_ROW
}
