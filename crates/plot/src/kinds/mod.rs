//! What each kind of figure shows.

mod channels;
mod distribution;
mod sensitivity;

use partongrid_convolve::Sets;
use partongrid_format::{BinId, Header};

use crate::chart::{Chart, Frame, Heading, Series};
use crate::slices::slices;
use crate::text::Text;
use crate::{Error, Figures, Plot, Warning, draw, tex};

impl Plot {
    /// Without the folders of a set that was given by its path.
    fn label(&self, index: usize, sets: &Sets) -> Text {
        let names = sets.members().map(|member| member.name().trim_end_matches("/0"));
        let name = || Text::plain(names.collect::<Vec<_>>().join(", "));
        self.labels.get(index).map_or_else(name, |label| Text::rich(label))
    }

    /// None yet, but with the warnings about the user's own texts.
    fn figures(&self) -> Figures {
        let mut figures = Figures::default();
        let texts = [&self.title, &self.x_label, &self.y_label].into_iter().flatten();
        for text in texts.chain(&self.labels).filter(|text| tex::parse(text).is_none()) {
            figures.warn(Warning::UnknownTex { text: text.clone() });
        }
        figures
    }

    fn figures_of(
        &self,
        drawings: Vec<String>,
        warnings: &[partongrid_convolve::Warning],
    ) -> Figures {
        let mut figures = self.figures();
        figures.drawings = drawings;
        figures.pass_on(warnings);
        figures
    }

    fn heading(&self, header: &Header, subtitle: Text) -> Heading {
        let description =
            header.metadata.get("description").and_then(|text| text.trim().lines().next());
        let title =
            self.title.as_deref().or(description.map(|text| text.trim_matches(['\'', '"'])));
        Heading { title: Text::rich(title.unwrap_or_default()), subtitle }
    }

    /// A figure of the frames, which have a sample for each of `bins`, for each slice.
    fn draw_slices(
        &self,
        header: &Header,
        bins: &[BinId],
        frames: &[Frame],
        mut adjust: impl FnMut(&mut Chart),
    ) -> Result<Vec<String>, Error> {
        let draw = |slice: crate::slices::Slice| {
            let mut frames: Vec<Frame> =
                frames.iter().map(|frame| frame.at(&slice.members)).collect();
            // A slice without data needs no panel and no key for them.
            let (mut is_top, has_points) =
                (true, |own: &Series| own.samples.iter().any(|sample| sample.value.is_finite()));
            frames.retain(|frame| {
                let is_empty = frame.series.iter().any(|own| own.pen.is_data && !has_points(own))
                    || !frame.series.iter().any(has_points);
                std::mem::take(&mut is_top) || self.panels.is_some() || !is_empty
            });
            for frame in &mut frames {
                frame.series.retain(|own| !own.pen.is_data || has_points(own));
            }
            let mut chart =
                Chart { heading: self.heading(header, slice.caption), x: slice.x, frames };
            adjust(&mut chart);
            draw::chart(&chart)
        };
        Ok(slices(header, bins, self)?.into_iter().map(draw).collect())
    }
}
