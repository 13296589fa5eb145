use partongrid_convolve::{Analysis, SensitivityMap, Sets};
use partongrid_format::ConvolutionKind;

use crate::text::Text;
use crate::{Error, Figures, Plot, draw};

impl Plot {
    /// Where in (x, Q²) the selected bins get their values from: a figure for each kind of
    /// convolution.
    pub fn sensitivity(&self, analysis: &Analysis<'_>, sets: &Sets) -> Result<Figures, Error> {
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
            draw::map(map, &self.heading(analysis.header(), subtitle), axes.map(Text::rich))
        };
        Ok(self.figures_of(sensitivity.maps.iter().map(draw).collect(), &sensitivity.warnings))
    }
}
