use partongrid_convolve::{Analysis, SensitivityMap, Sets};
use partongrid_format::{ConvolutionKind, Interval};

use crate::text::Text;
use crate::{DrawnValue, Error, Figures, Plot, draw};

impl Plot {
    /// Where in (x, Q²) the selected bins get their values from: a figure for each kind of
    /// convolution.
    pub fn sensitivity(&self, analysis: &Analysis<'_>, sets: &Sets) -> Result<Figures, Error> {
        let mut figures = self.figures()?;
        let sensitivity = analysis.sensitivity(&sets.inputs())?;
        if sensitivity.maps.is_empty() {
            let cause = "the prediction is zero throughout, so there is nothing to map";
            return Err(Error::Argument(cause.to_owned()));
        }
        let draw = |map: &SensitivityMap| {
            let mut subtitle = self.label(0, sets);
            if sensitivity.maps.len() > 1 {
                subtitle = Text::plain(format!("{}; ", map.convolution)).join(subtitle);
            }
            let axes = match map.convolution.kind {
                ConvolutionKind::Pdf => ["$x$", r"$\mu_\mathrm{F}^2$ [GeV$^2$]"],
                _ => ["$z$", r"$\mu_\mathrm{A}^2$ [GeV$^2$]"],
            };
            draw::map(
                map,
                &self.heading(analysis.header(), subtitle),
                axes.map(Text::rich),
                &self.appearance,
            )
        };
        figures.drawings = sensitivity.maps.iter().map(draw).collect::<Result<_, _>>()?;
        for (figure, map) in sensitivity.maps.iter().enumerate() {
            let cells = map.shares.indexed_iter().filter(|own| *own.1 > 0.0);
            figures.numbers.extend(cells.map(|((x, q2), &value)| DrawnValue {
                figure,
                slice: format!(
                    "{:e} ≤ Q² < {:e}",
                    map.q2_edges[q2].get(),
                    map.q2_edges[q2 + 1].get()
                ),
                panel: "main".to_owned(),
                series: map.convolution.to_string(),
                bin: None,
                edges: Interval::new(map.x_edges[x], map.x_edges[x + 1]),
                value,
                errors: [0.0; 2],
            }));
        }
        figures.pass_on(&sensitivity.warnings);
        Ok(figures)
    }
}
