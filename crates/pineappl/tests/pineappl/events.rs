//! A made-up NLO process with a dynamic scale, for both programs to fill.

use partongrid_format::{Bin, ChannelId, Header, Order, OrderId, Q2};
use partongrid_interp::{Event, Filler, default_axes};
use partongrid_testkit::small;
use pineappl::boc::{BinsWithFillLimits, Channel, Kinematics, ScaleFuncForm, Scales};
use pineappl::convolutions::{Conv, ConvType};
use pineappl::grid::Grid;
use pineappl::interpolation::{Interp, InterpMeth, Map, ReweightMeth};
use pineappl::pids::PidBasis;

const CHANNELS: [&[i32]; 3] = [&[2, -2], &[21, 2], &[21, 21]];
const ORDERS: u8 = 2;

/// Twelve bins of the rapidity.
fn edges() -> Vec<f64> {
    (0..=12).map(|edge| f64::from(edge) * 0.2).collect()
}

pub(crate) struct Fill {
    order: usize,
    channel: usize,
    rapidity: f64,
    /// Q², x1 and x2.
    point: [f64; 3],
    weight: f64,
}

/// Masses from 60 to 1000 GeV at 13 TeV, with a scale within a factor of 2 of the mass.
pub(crate) fn events(seed: u64, count: usize) -> Vec<Fill> {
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

pub(crate) fn header() -> Header {
    let mut parts = small::parts(&[2212, 2212], &CHANNELS);
    parts.bins = Bin::lattice(&[edges()]).unwrap();
    parts.orders = (0..ORDERS).map(|alphas| Order::new(alphas, 2)).collect();
    parts.descriptor.interpolation = Some(default_axes(&parts.descriptor));
    Header::new(parts).unwrap()
}

/// With PineAPPL's default axes, but for their order.
pub(crate) fn their_grid(order: usize) -> Grid {
    let x = Interp::new(
        2e-7,
        1.0,
        50,
        order,
        ReweightMeth::ApplGridX,
        Map::ApplGridF2,
        InterpMeth::Lagrange,
    );
    Grid::new(
        BinsWithFillLimits::from_fill_limits(edges()).unwrap(),
        (0..ORDERS).map(|alphas| pineappl::boc::Order::new(alphas, 2, 0, 0, 0)).collect(),
        CHANNELS.iter().map(|pids| Channel::new(vec![(pids.to_vec(), 1.0)])).collect(),
        PidBasis::Pdg,
        vec![Conv::new(ConvType::UnpolPDF, 2212); 2],
        vec![
            Interp::new(
                1e2,
                1e8,
                40,
                order,
                ReweightMeth::NoReweight,
                Map::ApplGridH0,
                InterpMeth::Lagrange,
            ),
            x.clone(),
            x,
        ],
        vec![Kinematics::Scale(0), Kinematics::X(0), Kinematics::X(1)],
        Scales {
            ren: ScaleFuncForm::Scale(0),
            fac: ScaleFuncForm::Scale(0),
            frg: ScaleFuncForm::NoScale,
        },
    )
}

pub(crate) fn fill_ours(header: &Header, events: &[Fill]) -> Filler {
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

pub(crate) fn fill_theirs(grid: &mut Grid, events: &[Fill]) {
    events.iter().for_each(|fill| {
        grid.fill(fill.order, fill.rapidity, fill.channel, &fill.point, fill.weight)
    });
}
