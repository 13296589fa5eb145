//! What each kind of figure shows.

mod channels;
mod distribution;
mod sensitivity;

use partongrid_convolve::Sets;
use partongrid_format::BinId;
use partongrid_format::Header;

use crate::chart::{Chart, Frame, Heading, Series};
use crate::overlay::overlay;
use crate::slices::Slicing;
use crate::text::Text;
use crate::{AxisScale, Error, Figures, Plot, Slices, Warning, draw, tex};

impl Plot {
    /// Without the folders of a set that was given by its path.
    fn label(&self, index: usize, sets: &Sets) -> Text {
        let names = sets.members().map(|member| member.name().trim_end_matches("/0"));
        let name = || Text::plain(names.collect::<Vec<_>>().join(", "));
        self.labels.get(index).map_or_else(name, |label| Text::rich(label))
    }

    /// None yet, but with the warnings about the user's own texts.
    fn figures(&self) -> Result<Figures, Error> {
        self.appearance.check()?;
        let mut figures = Figures::default();
        let texts = [&self.title, &self.x_label, &self.y_label, &self.appearance.data_label]
            .into_iter()
            .flatten();
        for text in texts.chain(&self.labels).filter(|text| tex::parse(text).is_none()) {
            figures.warn(Warning::UnknownTex { text: text.clone() });
        }
        Ok(figures)
    }

    fn heading(&self, header: &Header, subtitle: Text) -> Heading {
        let description =
            header.metadata.get("description").and_then(|text| text.trim().lines().next());
        let title =
            self.title.as_deref().or(description.map(|text| text.trim_matches(['\'', '"'])));
        Heading { title: Text::rich(title.unwrap_or_default()), subtitle }
    }

    /// How the slices are arranged. A single one is always a figure of its own.
    fn arrangement(&self, slicing: &Slicing<'_>) -> Slices {
        let usual = match (slicing.is_scattered, &self.panels) {
            (false, _) => Slices::Pages,
            (true, Some(panels)) if !panels.is_empty() => Slices::Tiled,
            (true, _) => Slices::Overlaid,
        };
        if slicing.count() > 1 { self.appearance.slices.unwrap_or(usual) } else { Slices::Pages }
    }

    /// Draws the frames, which have a sample for each of `bins`, for each slice. `subtitle` follows that of a slice.
    fn draw_slices(
        &self,
        (header, bins): (&Header, &[BinId]),
        (frames, subtitle): (&[Frame], Text),
        figures: &mut Figures,
        adjust: &mut dyn FnMut(&mut Frame),
    ) -> Result<(), Error> {
        let slicing = Slicing::new(header, bins, self)?;
        let (arrangement, mut charts) = (self.arrangement(&slicing), Vec::new());
        for (index, slice) in slicing.slices(arrangement != Slices::Pages)?.into_iter().enumerate()
        {
            let mut frames: Vec<Frame> =
                frames.iter().map(|frame| frame.at(&slice.members)).collect();
            if arrangement == Slices::Pages {
                self.leave_out_what_is_empty(&mut frames);
            }
            let figure = if arrangement == Slices::Pages { index } else { 0 };
            let bins = Vec::from_iter(slice.members.iter().map(|&own| bins[own]).zip(slice.edges));
            figures.numbers.extend(
                frames
                    .iter()
                    .flat_map(|frame| frame.numbers(figure, &slice.caption.to_plain(), &bins)),
            );
            charts.push(Chart { caption: slice.caption, x: slice.x, frames, notes: Vec::new() });
        }
        if arrangement == Slices::Overlaid {
            charts =
                vec![overlay(charts, self.appearance.spread, self.y_scale == AxisScale::Linear)];
        }
        charts.iter_mut().for_each(|chart| adjust(&mut chart.frames[0]));
        for tiles in charts.chunks(if arrangement == Slices::Pages { 1 } else { charts.len() }) {
            let caption = if let [only] = tiles { only.caption.clone() } else { Text::default() };
            let between = if caption.is_empty() || subtitle.is_empty() { "" } else { ",  " };
            let heading = self.heading(header, caption.then(between).join(subtitle.clone()));
            figures.drawings.push(draw::charts(&heading, tiles, &self.appearance)?);
        }
        Ok(())
    }

    /// A slice without data needs no panel and no key for them.
    fn leave_out_what_is_empty(&self, frames: &mut Vec<Frame>) {
        let has_points = |own: &Series| own.samples.iter().any(|sample| sample.value.is_finite());
        frames.retain(|frame| {
            let is_empty = frame.series.iter().any(|own| own.pen.is_data && !has_points(own))
                || !frame.series.iter().any(has_points);
            frame.panel.is_none() || self.panels.is_some() || !is_empty
        });
        frames
            .iter_mut()
            .for_each(|frame| frame.series.retain(|own| !own.pen.is_data || has_points(own)));
    }
}
