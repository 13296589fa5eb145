//! A made-up NLO process with a dynamic scale, for both programs to fill.

use partongrid_format::{Bin, ChannelId, Header, Order, OrderId, Q2};
use partongrid_interp::{Event, Filler, default_axes};

use crate::small;

pub(crate) const CHANNELS: [&[i32]; 3] = [&[2, -2], &[21, 2], &[21, 21]];
pub(crate) const ORDERS: u8 = 2;

/// Twelve bins of the rapidity.
pub(crate) fn edges() -> Vec<f64> {
    (0..=12).map(|edge| f64::from(edge) * 0.2).collect()
}

/// One event.
#[derive(Debug)]
pub struct Fill {
    pub(crate) order: usize,
    pub(crate) channel: usize,
    pub(crate) rapidity: f64,
    /// Q², x1 and x2.
    pub(crate) point: [f64; 3],
    pub(crate) weight: f64,
}

/// Masses from 60 to 1000 GeV at 13 TeV, with a scale within a factor of 2 of the mass.
pub fn events(seed: u64, count: usize) -> Vec<Fill> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let event = |_| {
        let (mass, rapidity) =
            (60.0 * (1000.0_f64 / 60.0).powf(rng.f64()), 4.8 * (rng.f64() - 0.5));
        let [x1, x2] = [rapidity, -rapidity].map(|rapidity: f64| mass / 13000.0 * rapidity.exp());
        let point = [(mass * (2.0 * rng.f64() - 1.0).exp2()).powi(2), x1, x2];
        Fill {
            order: rng.usize(..usize::from(ORDERS)),
            channel: rng.usize(..CHANNELS.len()),
            rapidity: rapidity.abs(),
            point,
            weight: x1 * x2 * (rng.f64() - 0.1),
        }
    };
    (0..count).map(event).collect()
}

/// The header of the process, with the default axes.
pub fn header() -> Header {
    let mut parts = small::parts(&[2212, 2212], &CHANNELS);
    parts.bins = Bin::lattice(&[edges()]).unwrap();
    parts.orders = (0..ORDERS).map(|alphas| Order::new(alphas, 2)).collect();
    parts.descriptor.interpolation = Some(default_axes(&parts.descriptor));
    Header::new(parts).unwrap()
}

/// A filler that holds the events.
pub fn fill_ours(header: &Header, events: &[Fill]) -> Filler {
    let mut filler = Filler::new(header).unwrap();
    for fill in events {
        let (observables, q2) = ([fill.rapidity], [Q2::new(fill.point[0])]);
        filler
            .fill(
                OrderId::new(fill.order),
                ChannelId::new(fill.channel),
                Event::new(&observables, &q2, &fill.point[1..]),
                fill.weight,
            )
            .unwrap();
    }
    filler
}
