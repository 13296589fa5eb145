//! The process of [`events`](crate::events), filled by the `pineappl` crate.

use pineappl::boc::{BinsWithFillLimits, Channel, Kinematics, ScaleFuncForm, Scales};
use pineappl::convolutions::{Conv, ConvType};
use pineappl::grid::Grid;
use pineappl::interpolation::{Interp, InterpMeth, Map, ReweightMeth};
use pineappl::pids::PidBasis;

use crate::events::{CHANNELS, Fill, ORDERS, edges};

/// An empty grid with PineAPPL's default axes, interpolated to this order.
pub fn their_grid(order: usize) -> Grid {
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

/// Fills `grid` with the events.
pub fn fill_theirs(grid: &mut Grid, events: &[Fill]) {
    events.iter().for_each(|fill| {
        grid.fill(fill.order, fill.rapidity, fill.channel, &fill.point, fill.weight)
    });
}
