//! Sums the events directly while they are filled, which gives the grid its reference results.

use partongrid_convolve::{Integrand, Sets};
use partongrid_format::{BinId, ChannelId, Header, HeaderParts, OrderId, Q2, ReferenceResult};

use crate::Error;

#[derive(Clone, Debug)]
pub(crate) struct DirectSum {
    pub(crate) integrand: Integrand,
    /// The sets as a grid names them: without their paths.
    pub(crate) pdf: String,
    bins: Vec<Tally>,
}

/// The events of one bin. Fills that follow each other with the same kinematics are one event.
#[derive(Clone, Debug, Default)]
struct Tally {
    sum: f64,
    /// The root of the sum of the squares of the events before the last.
    error: f64,
    last_event: f64,
    last_kinematics: (Vec<Q2>, Vec<f64>),
}

impl Tally {
    fn end_event(&mut self) {
        self.error = self.error.hypot(std::mem::take(&mut self.last_event));
    }
}

impl DirectSum {
    pub(crate) fn new(header: &Header, sets: &Sets) -> Result<Self, Error> {
        let names =
            sets.members().map(|member| member.name().strip_suffix("/0").unwrap_or(member.name()));
        Ok(Self {
            integrand: Integrand::new(header, sets)?,
            pdf: Vec::from_iter(names).join(","),
            bins: vec![Tally::default(); header.bins.len()],
        })
    }

    /// Adds `weights` for consecutive channels. A failure adds nothing.
    #[inline(never)]
    pub(crate) fn add(
        &mut self,
        (bin, order, first_channel): (usize, OrderId, usize),
        (q2, x): (&[Q2], &[f64]),
        weights: &[f64],
    ) -> Result<(), Error> {
        let mut value = 0.0;
        for (channel, weight) in (first_channel..).zip(weights).filter(|own| *own.1 != 0.0) {
            value += weight * self.integrand.value(order, ChannelId::new(channel), q2, x)?;
        }
        let tally = &mut self.bins[bin];
        let (last_q2, last_x) = &mut tally.last_kinematics;
        if last_q2 != q2 || last_x != x {
            q2.clone_into(last_q2);
            x.clone_into(last_x);
            tally.end_event();
        }
        tally.sum += value;
        tally.last_event += value;
        Ok(())
    }

    pub(crate) fn join(&mut self, other: Self) {
        for (own, mut other) in self.bins.iter_mut().zip(other.bins) {
            other.end_event();
            (own.sum, own.error) = (own.sum + other.sum, own.error.hypot(other.error));
        }
    }

    pub(crate) fn store(self, parts: &mut HeaderParts) {
        let results = self.bins.into_iter().zip(&parts.bins).enumerate();
        let results = results.map(|(id, (mut tally, bin))| {
            tally.end_event();
            ReferenceResult::new(BinId::new(id), tally.sum / bin.norm, tally.error / bin.norm.abs())
        });
        parts.reference = results.collect();
        parts.descriptor.reference.get_or_insert_default().pdf = Some(self.pdf);
    }
}
