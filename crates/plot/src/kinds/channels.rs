use partongrid_convolve::{Analysis, Sets};

use crate::chart::{Frame, Pen, Sample, Series};
use crate::text::Text;
use crate::{Error, Figures, Panel, Plot, Slices};

impl Plot {
    /// The share of each channel in each bin. Those whose shares are the largest are drawn one by
    /// one, and the others together.
    pub fn channels(&self, analysis: &Analysis<'_>, sets: &Sets) -> Result<Figures, Error> {
        if self.appearance.slices == Some(Slices::Overlaid) {
            return Err(Error::Argument(
                "the shares of channels can be tiled, but not overlaid".to_owned(),
            ));
        }
        let mut figures = self.figures()?;
        let (header, breakdown) = (analysis.header(), analysis.channels(&[sets.inputs()])?);
        let (values, totals) = (breakdown.values(), breakdown.total().nominal(0));
        let shares = |parts: &[usize]| -> Vec<f64> {
            let sum = |bin: usize| parts.iter().map(|&part| values[[0, 0, bin, part]]).sum::<f64>();
            totals.iter().enumerate().map(|(bin, total)| 100.0 * sum(bin) / total).collect()
        };
        let size = |part: usize| -> f64 {
            shares(&[part]).iter().filter(|share| share.is_finite()).map(|share| share.abs()).sum()
        };
        let mut ranked: Vec<(usize, f64)> =
            (0..breakdown.parts().len()).map(|part| (part, size(part))).collect();
        ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
        let ranked: Vec<usize> =
            ranked.into_iter().filter(|&(_, size)| size > 0.0).map(|(part, _)| part).collect();
        let (named, others) = ranked.split_at(self.limit.min(ranked.len()));

        let of = |label: String, pen: Pen, parts: &[usize]| {
            Series::new(Text::plain(label), pen, shares(parts).into_iter().map(Sample::exact))
        };
        let named = named.iter().enumerate().map(|(rank, &part)| {
            let id = breakdown.parts()[part];
            of(format!("{id}: {}", header.channel_name(id, 2)), Pen::number(rank), &[part])
        });
        let rest = format!("{} other{}", others.len(), if others.len() == 1 { "" } else { "s" });
        let rest = (!others.is_empty()).then(|| of(rest, Pen::GREY, others));
        let frame = Frame {
            panel: None,
            caption: Text::default(),
            y_label: Text::plain("share of the channel [%]"),
            log: false,
            baseline: Some(0.0),
            series: named.chain(rest).collect(),
        };
        // With a panel asked for, scattered points are tiled and not overlaid.
        let plot = self.clone().panels([Panel::Data]);
        plot.draw_slices(
            (header, breakdown.total().bins()),
            (&[frame], self.label(0, sets)),
            &mut figures,
            &mut |_| {},
        )?;
        figures.pass_on(breakdown.total().warnings());
        Ok(figures)
    }
}
