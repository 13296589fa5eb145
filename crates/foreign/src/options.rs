//! What the user says of a grid, where its file is silent or leaves a choice.

use partongrid_format::{HeaderParts, Pid, Scale};

/// The options of a reader. `None` takes what the file says, or what its own program would assume.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Options {
    /// The particle of each convolution.
    pub beams: Option<Vec<Pid>>,
    /// The unit of the prediction.
    pub unit: Option<String>,
    /// The power of α of every order.
    pub alpha_power: Option<u8>,
    /// The forms of μR² and μF², for a table with two scales.
    pub scales: [Option<Scale>; 2],
}

impl Options {
    /// Restates the beams, the unit and the power of α. No weight and no parton changes.
    pub(crate) fn restate(&self, parts: &mut HeaderParts) -> Result<(), String> {
        let descriptor = &mut parts.descriptor;
        if let Some(beams) = &self.beams {
            let (given, count) = (beams.len(), descriptor.convolutions.len());
            if given != count {
                return Err(format!(
                    "{given} beams were given, but the number of its hadrons is {count}"
                ));
            }
            let relation =
                |a: Pid, b: Pid| (a == b, a.get().unsigned_abs() == b.get().unsigned_abs());
            if let ([first, second], Some(true)) =
                (&descriptor.convolutions[..], descriptor.beams_folded)
                && relation(first.particle, second.particle) != relation(beams[0], beams[1])
            {
                return Err(format!(
                    "its weights are folded (symmetrised) for the beams {} and {}, so they do not hold for {} and {}",
                    first.particle, second.particle, beams[0], beams[1]
                ));
            }
            descriptor
                .convolutions
                .iter_mut()
                .zip(beams)
                .for_each(|(own, &beam)| own.particle = beam);
        }
        if self.unit.is_some() {
            descriptor.labels.value.unit.clone_from(&self.unit);
        }
        for order in &mut parts.orders {
            order.alpha = self.alpha_power.unwrap_or(order.alpha);
        }
        Ok(())
    }
}
