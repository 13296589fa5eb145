//! The elements of an SVG file. Lengths are in points, and y runs downwards.

use std::fmt::{Arguments, Write};

use super::axis::{Axis, Tick};
use crate::appearance::Appearance;
use crate::chart::{Heading, Pen};
use crate::text::Text;
use crate::{Error, Font};

/// The usual width of a figure.
pub(super) const WIDTH: f64 = 560.0;
pub(super) const LEFT: f64 = 84.0;
pub(super) const TICK_SIZE: f64 = 12.0;
pub(super) const LABEL_SIZE: f64 = 14.0;
pub(super) const INK: &str = "#1a1a1a";

#[derive(Clone, Copy)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

/// A figure is laid out for text of the usual size, and zoomed as a whole in the end.
pub(super) struct Canvas {
    body: String,
    pub(super) width: f64,
    /// The height that the user asked for.
    height: Option<f64>,
    zoom: f64,
    font: Font,
    clips: usize,
}

pub(super) fn too_small() -> Error {
    Error::Argument(
        "the figure is too small for its text; make it larger, or its font smaller".to_owned(),
    )
}

pub(super) fn path(points: impl IntoIterator<Item = [f64; 2]>) -> String {
    let commands = ["M"].into_iter().chain(std::iter::repeat("L"));
    commands.zip(points).map(|(command, [x, y])| format!("{command}{x:.2} {y:.2}")).collect()
}

/// Draws at a given width, and returns the size of what it drew.
type Drawing<'a> = dyn Fn(&mut Canvas, f64) -> Result<[f64; 2], Error> + 'a;

impl Canvas {
    /// Draws a figure, which is `usual_width` wide unless the user says otherwise. `draw` gets the factor on the
    /// heights of the frames, and returns their sum and the height of the whole.
    pub(super) fn figure(
        appearance: &Appearance,
        usual_width: f64,
        draw: &Drawing<'_>,
    ) -> Result<String, Error> {
        let shrunk = appearance
            .width
            .map_or(TICK_SIZE, |width| (TICK_SIZE * width / usual_width).clamp(7.0, TICK_SIZE));
        let zoom = appearance.font_size.unwrap_or(shrunk) / TICK_SIZE;
        let (width, height) = (
            appearance.width.unwrap_or(usual_width) / zoom,
            appearance.height.map(|own| own / zoom),
        );
        let new =
            || Self { body: String::new(), width, height, zoom, font: appearance.font, clips: 0 };
        let mut canvas = new();
        let [frames, whole] = draw(&mut canvas, 1.0)?;
        if let Some(height) = height {
            canvas = new();
            draw(
                &mut canvas,
                Some(1.0 + (height - whole) / frames)
                    .filter(|&own| own > 0.4)
                    .ok_or_else(too_small)?,
            )?;
        }
        // Without a unit, a browser takes the size for pixels, which suits a screen.
        Ok(canvas.finish(
            whole,
            if appearance.width.or(appearance.height).is_some() { "pt" } else { "" },
        ))
    }

    /// The width of a text. Serifs need a little more.
    pub(super) fn width_of(&self, text: &Text, size: f64) -> f64 {
        text.width(size) * if self.font == Font::Serif { 1.06 } else { 1.0 }
    }

    /// Shows only the part of what `draw` adds that lies between the ends of two axes, if one is limited.
    pub(super) fn clipped(&mut self, [x, y]: [&Axis; 2], draw: impl FnOnce(&mut Self)) {
        if !(x.is_limited || y.is_limited) {
            return draw(self);
        }
        self.clips += 1;
        let ([left, right], [bottom, top], id) = (x.ends, y.ends, self.clips);
        let outline = path([[left, top], [right, top], [right, bottom], [left, bottom]]);
        self.add(format_args!(r#"<clipPath id="frame{id}"><path d="{outline}Z"/></clipPath><g clip-path="url(#frame{id})">"#));
        draw(self);
        self.add(format_args!("</g>"));
    }

    pub(super) fn add(&mut self, element: Arguments<'_>) {
        let _ = writeln!(self.body, "{element}");
    }

    pub(super) fn stroke(&mut self, path: &str, pen: Pen, width: f64) {
        let Pen { colour, dashes, .. } = pen;
        let dashes = if dashes == "none" {
            String::new()
        } else {
            format!(r#" stroke-dasharray="{dashes}""#)
        };
        if !path.is_empty() {
            self.add(format_args!(
                r#"<path d="{path}" fill="none" stroke="{colour}" stroke-width="{width}"{dashes}/>"#
            ));
        }
    }

    pub(super) fn line(&mut self, path: &str, colour: &'static str, width: f64) {
        self.stroke(path, Pen { colour, ..Pen::number(0) }, width);
    }

    pub(super) fn fill(&mut self, path: &str, colour: &str, opacity: f64) {
        self.add(format_args!(r#"<path d="{path}Z" fill="{colour}" fill-opacity="{opacity}"/>"#));
    }

    /// Made smaller if it would be wider than `room`.
    pub(super) fn text(
        &mut self,
        text: &Text,
        [x, y]: [f64; 2],
        size: f64,
        anchor: Anchor,
        room: f64,
    ) {
        self.element(text, &format!(r#"x="{x:.2}" y="{y:.2}""#), size, anchor, room);
    }

    /// Read from below, and centred.
    pub(super) fn upright_text(&mut self, text: &Text, [x, y]: [f64; 2], size: f64, room: f64) {
        let place = format!(r#"transform="translate({x:.2} {y:.2}) rotate(-90)""#);
        self.element(text, &place, size, Anchor::Middle, room);
    }

    fn element(&mut self, text: &Text, place: &str, size: f64, anchor: Anchor, room: f64) {
        let size = size * (room / self.width_of(text, size)).min(1.0);
        let anchor = ["start", "middle", "end"][anchor as usize];
        if !text.is_empty() {
            let markup = text.markup(size);
            self.add(format_args!(
                r#"<text {place} font-size="{size:.1}" text-anchor="{anchor}">{markup}</text>"#
            ));
        }
    }

    /// Returns where it ends.
    pub(super) fn heading(&mut self, heading: &Heading, right: f64) -> f64 {
        let mut y = 8.0;
        for (text, size) in [(&heading.title, 14.0), (&heading.subtitle, 13.0)] {
            for line in text.lines(size, right - LEFT) {
                y += size + 4.0;
                self.text(&line, [LEFT, y], size, Anchor::Start, right - LEFT);
            }
        }
        y + 7.0
    }

    /// The box, with ticks pointing inwards from all its sides and the labels of the vertical axis.
    pub(super) fn frame(&mut self, x: (&Axis, &[Tick]), y: (&Axis, &[Tick])) {
        let ([left, right], [bottom, top]) = (x.0.ends, y.0.ends);
        let length = |tick: &Tick| if tick.label.is_some() { 6.0 } else { 3.0 };
        let mut marks = path([[left, top], [right, top], [right, bottom], [left, bottom]]) + "Z";
        for tick in x.1 {
            marks +=
                &format!("M{0:.2} {bottom:.2}v-{1}M{0:.2} {top:.2}v{1}", tick.at, length(tick));
        }
        for tick in y.1 {
            marks +=
                &format!("M{left:.2} {0:.2}h{1}M{right:.2} {0:.2}h-{1}", tick.at, length(tick));
        }
        self.line(&marks, INK, 0.8);
        for (at, label) in labels(y.1) {
            self.text(label, [left - 5.0, at + 4.2], TICK_SIZE, Anchor::End, LEFT - 32.0);
        }
    }

    /// Below the frame that ends at `bottom`. Returns where they end.
    pub(super) fn x_labels(
        &mut self,
        axis: &Axis,
        ticks: &[Tick],
        label: &Text,
        bottom: f64,
    ) -> f64 {
        for (at, label) in labels(ticks) {
            // A label at the end of the axis moves inwards rather than off the page.
            let at = at.min(self.width - 2.0 - label.width(TICK_SIZE).min(60.0) / 2.0);
            self.text(label, [at, bottom + 17.0], TICK_SIZE, Anchor::Middle, 60.0);
        }
        let [left, right] = axis.ends;
        self.text(
            label,
            [f64::midpoint(left, right), bottom + 39.0],
            LABEL_SIZE,
            Anchor::Middle,
            right - left,
        );
        bottom + if label.is_empty() { 14.0 } else { 52.0 }
    }

    fn finish(self, height: f64, unit: &str) -> String {
        let (width, height) = (self.width, self.height.unwrap_or(height.ceil()));
        let [outer_width, outer_height, width, height] =
            [self.zoom * width, self.zoom * height, width, height]
                .map(|own| (100.0 * own).round() / 100.0);
        let family = match self.font {
            Font::Sans => "DejaVu Sans, Verdana, sans-serif",
            Font::Serif => "DejaVu Serif, Georgia, serif",
        };
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{outer_width}{unit}" height="{outer_height}{unit}" viewBox="0 0 {width} {height}" font-family="{family}" fill="{INK}" xml:space="preserve">
<rect width="{width}" height="{height}" fill="white"/>
{}</svg>
"#,
            self.body
        )
    }
}

pub(super) fn labels(ticks: &[Tick]) -> impl Iterator<Item = (f64, &Text)> {
    ticks.iter().filter_map(|tick| Some((tick.at, tick.label.as_ref()?)))
}
