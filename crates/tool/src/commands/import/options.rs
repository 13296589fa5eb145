//! The options for what another program's file does not say.

use anyhow::Context;
use partongrid::OpenOptions;
use partongrid::format::Scale;

#[derive(clap::Args)]
#[command(next_help_heading = "fastNLO, APPLgrid and FastKernel files")]
pub(super) struct Reading {
    /// The particle of each beam: p, pbar or a PDG id, as in p,pbar. The partons stay as they are [default: what
    /// the file says, or protons]
    #[arg(long, value_name = "PARTICLES", value_delimiter = ',', value_parser = particle, allow_hyphen_values = true)]
    beams: Vec<i32>,
    /// The unit of the prediction, as in fb/GeV; no number changes
    #[arg(long, value_name = "TEXT")]
    unit: Option<String>,
    /// The power of α in every order; no number changes [default: 0]
    #[arg(long, value_name = "N")]
    alpha_power: Option<u8>,
    /// μR of a flexible fastNLO table: scale1, scale2, or a form of both such as quadratic_mean [default:
    /// quadratic_mean for DIS, else scale1]
    #[arg(long, value_name = "FORM")]
    mur: Option<Scale>,
    /// μF of a flexible fastNLO table [default: scale1]
    #[arg(long, value_name = "FORM")]
    muf: Option<Scale>,
}

fn particle(text: &str) -> anyhow::Result<i32> {
    match text.trim() {
        "p" => Ok(2212),
        "pbar" => Ok(-2212),
        id => id.parse().ok().filter(|&id| id != 0).context("expected p, pbar or a PDG id"),
    }
}

impl Reading {
    pub(super) fn options(&self) -> OpenOptions {
        let mut options = OpenOptions::new();
        if !self.beams.is_empty() {
            options = options.beams(self.beams.iter().copied());
        }
        options = self.unit.iter().fold(options, OpenOptions::unit);
        options = self.alpha_power.into_iter().fold(options, OpenOptions::alpha_power);
        options = self.mur.iter().cloned().fold(options, OpenOptions::mur);
        self.muf.iter().cloned().fold(options, OpenOptions::muf)
    }
}
