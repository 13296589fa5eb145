//! Grids made with the `pineappl` crate, with what the corpus lacks.

use partongrid_format::{NodeMap, Pid, Term};
use partongrid_pineappl::Warning;
use partongrid_testkit::{assert_close, assert_says};
use pineappl::boc::{BinsWithFillLimits, Channel, Kinematics, Order, ScaleFuncForm, Scales};
use pineappl::convolutions::{Conv, ConvType};
use pineappl::grid::{Grid, GridOptFlags};
use pineappl::interpolation::{Interp, InterpMeth, Map, ReweightMeth};
use pineappl::packed_array::PackedArray;
use pineappl::pids::PidBasis;
use pineappl::subgrid::ImportSubgridV1;

use crate::{import, import_and_compare, ours};

/// What differs between the grids of these tests.
pub(crate) struct Plan {
    pub(crate) bins: BinsWithFillLimits,
    pub(crate) orders: Vec<Order>,
    pub(crate) channels: Vec<Vec<i32>>,
    pub(crate) basis: PidBasis,
    pub(crate) convolutions: Vec<Conv>,
    pub(crate) kinematics: Vec<Kinematics>,
    pub(crate) scales: Scales,
}

impl Plan {
    /// One bin, order and channel, and this many protons.
    pub(crate) fn new(protons: usize) -> Self {
        Self {
            bins: BinsWithFillLimits::from_fill_limits(vec![0.0, 1.0]).unwrap(),
            orders: vec![Order::new(1, 0, 0, 0, 0)],
            channels: vec![vec![2; protons]],
            basis: PidBasis::Pdg,
            convolutions: vec![Conv::new(ConvType::UnpolPDF, 2212); protons],
            kinematics: [Kinematics::Scale(0)]
                .into_iter()
                .chain((0..protons).map(Kinematics::X))
                .collect(),
            scales: Scales {
                ren: ScaleFuncForm::Scale(0),
                fac: ScaleFuncForm::Scale(0),
                frg: ScaleFuncForm::NoScale,
            },
        }
    }

    pub(crate) fn empty(self) -> Grid {
        let interp = |kinematics: &Kinematics| match kinematics {
            Kinematics::Scale(_) => Interp::new(
                2.0,
                200.0,
                6,
                2,
                ReweightMeth::NoReweight,
                Map::ApplGridH0,
                InterpMeth::Lagrange,
            ),
            Kinematics::X(_) => Interp::new(
                1e-3,
                1.0,
                9,
                2,
                ReweightMeth::ApplGridX,
                Map::ApplGridF2,
                InterpMeth::Lagrange,
            ),
        };
        let channels =
            self.channels.into_iter().map(|pids| Channel::new(vec![(pids, 1.5)])).collect();
        let interps = self.kinematics.iter().map(interp).collect();
        Grid::new(
            self.bins,
            self.orders,
            channels,
            self.basis,
            self.convolutions,
            interps,
            self.kinematics,
            self.scales,
        )
    }

    /// With a few fills in each subgrid of the first bin.
    pub(crate) fn filled(self) -> Grid {
        let mut grid = self.empty();
        let (orders, _, channels) = grid.subgrids().dim();
        for fill in 0..2 * orders * channels {
            let value = |(axis, kinematics): (usize, &Kinematics)| {
                let fraction = 0.05 + (0.37 * (1 + fill + 3 * axis) as f64).fract() * 0.6;
                if matches!(kinematics, Kinematics::Scale(_)) { 200.0 * fraction } else { fraction }
            };
            let point: Vec<f64> = grid.kinematics().iter().enumerate().map(value).collect();
            grid.fill(fill % orders, 0.5, fill / orders % channels, &point, 1.0 + fill as f64);
        }
        grid
    }
}

/// Makes `weight` at `point` the whole of a bin's first subgrid.
pub(crate) fn put(grid: &mut Grid, bin: usize, point: &[f64], weight: f64) {
    let mut array = PackedArray::new(vec![1; point.len()]);
    array[0] = weight;
    grid.subgrids_mut()[[0, bin, 0]] =
        ImportSubgridV1::new(array, point.iter().map(|&node| vec![node]).collect()).into();
}

pub(crate) fn bytes(grid: &Grid) -> Vec<u8> {
    let mut bytes = Vec::new();
    grid.write(&mut bytes).unwrap();
    bytes
}

#[test]
fn each_two_scale_form_in_each_role() {
    use ScaleFuncForm::*;
    let forms = [
        QuadraticSum,
        QuadraticMean,
        QuadraticSumOver4,
        LinearMean,
        LinearSum,
        ScaleMax,
        ScaleMin,
        Prod,
        S2plusS1half,
        Pow4Sum,
        WgtAvg,
        S2plusS1fourth,
        ExpProd2,
    ];
    for index in 0..forms.len() {
        let [ren, fac, frg] = [0, 1, 2].map(|role| forms[(index + role) % forms.len()](0, 1));
        let mut plan = Plan::new(2);
        plan.convolutions =
            vec![Conv::new(ConvType::PolPDF, -2212), Conv::new(ConvType::PolFF, 321)];
        plan.kinematics.insert(1, Kinematics::Scale(1));
        plan.orders.push(Order::new(2, 1, 1, 2, 1));
        plan.scales = Scales { ren, fac, frg };
        let import = import_and_compare(&bytes(&plan.filled()));
        let convolutions = &import.grid.header().descriptor.convolutions;
        assert_eq!(
            [0, 1].map(|index| convolutions[index].to_string()),
            ["polarised PDF of -2212", "polarised fragmentation function of 321"]
        );
    }
}

#[test]
fn the_whole_evolution_basis_and_the_gluon_as_zero() {
    let ids = [100, 103, 108, 115, 124, 135, 200, 203, 208, 215, 224, 235, 21, 22, 0];
    let plan = |basis| Plan {
        basis,
        channels: ids.iter().zip(ids.iter().cycle().skip(5)).map(|(&a, &b)| vec![a, b]).collect(),
        ..Plan::new(2)
    };
    let declared = import_and_compare(&bytes(&plan(PidBasis::Evol).filled()));
    assert_eq!(declared.warnings, []);
    let undeclared = import(&bytes(&plan(PidBasis::Pdg).filled())).unwrap();
    assert!(
        undeclared.grid == declared.grid
            && matches!(undeclared.warnings[..], [Warning::UndeclaredBasis { .. }])
    );

    let mut grid = Plan { channels: vec![vec![0, 0]], ..Plan::new(2) }.empty();
    put(&mut grid, 0, &[100.0, 0.5, 0.5], 1.0);
    assert_eq!(
        import(&bytes(&grid)).unwrap().grid.header().channels[0].terms,
        [Term::new(1.5, [Pid::GLUON; 2])]
    );
}

#[test]
fn axes_are_recorded_only_if_the_subgrids_lie_on_them() {
    let mut grid = Plan::new(4).filled();
    for _ in 0..2 {
        let axes = import_and_compare(&bytes(&grid))
            .grid
            .header()
            .descriptor
            .interpolation
            .clone()
            .unwrap();
        assert_eq!(
            (axes.q2[0].nodes, &axes.q2[0].map, axes.x.len(), axes.x[3].reweight),
            (6, &NodeMap::LogLog, 4, true)
        );
        assert_close(axes.x[0].min, 1e-3, 1e-12);
        grid.optimize_using(GridOptFlags::OPTIMIZE_NODES | GridOptFlags::OPTIMIZE_SUBGRID_TYPE);
    }
    let mut array = PackedArray::new(vec![1, 2]);
    array[1] = 1.0;
    let mut converted = Plan::new(1).empty();
    converted.subgrids_mut()[[0, 0, 0]] =
        ImportSubgridV1::new(array, vec![vec![10.0], vec![0.123, 0.456]]).into();
    assert_eq!(import_and_compare(&bytes(&converted)).grid.header().descriptor.interpolation, None);
}

#[test]
fn axes_in_any_order_go_to_their_columns() {
    let mut plan = Plan::new(2);
    plan.kinematics =
        vec![Kinematics::X(1), Kinematics::Scale(7), Kinematics::X(0), Kinematics::Scale(3)];
    (plan.scales.ren, plan.scales.fac) = (ScaleFuncForm::Scale(7), ScaleFuncForm::Scale(3));
    let mut grid = plan.empty();
    put(&mut grid, 0, &[0.2, 70.0, 0.1, 30.0], 1.0);
    let (r2, f2) = (crate::XI.0.powi(2) * 70.0, crate::XI.1.powi(2) * 30.0);
    let expected =
        1.5 * crate::alphas(r2) * crate::xfx(0, 2, 0.1, f2) / 0.1 * crate::xfx(1, 2, 0.2, f2) / 0.2;
    assert_close(ours(&import(&bytes(&grid)).unwrap().grid)[0], expected, 1e-14);
}

#[test]
fn what_the_format_cannot_hold_is_mended_with_a_warning_or_refused() {
    let limits = vec![vec![(0.0, 0.0)], vec![(1.0, f64::INFINITY)], vec![(0.5, 1.0)]];
    let bins =
        BinsWithFillLimits::from_limits_and_normalizations(limits, vec![0.0, f64::INFINITY, 0.5])
            .unwrap();
    let mut grid = Plan { bins, channels: vec![vec![2], vec![1]], ..Plan::new(1) }.empty();
    grid.channels_mut()[1] = Channel::new(vec![(vec![1], 0.0)]);
    grid.metadata_mut().insert("partongrid".to_owned(), "text".to_owned());
    put(&mut grid, 0, &[10.0, 1.0 + f64::EPSILON], 2.0);
    put(&mut grid, 1, &[10.0, 1.01], 3.0);
    let mended = import(&bytes(&grid)).unwrap();
    let (header, entries) = (mended.grid.header(), mended.grid.entries());
    assert_eq!(header.bins.iter().map(|bin| bin.norm).collect::<Vec<_>>(), [1.0, 1.0, 0.5]);
    assert_eq!((entries.x_columns().next().unwrap(), entries.weights()), (&[1.0][..], &[2.0][..]));
    assert_eq!(
        (header.channels[1].terms[0].factor, header.metadata["pineappl_partongrid"].as_str()),
        (0.0, "text")
    );
    assert!(matches!(
        mended.warnings[..],
        [
            Warning::NormReplaced { count: 2, .. },
            Warning::KeyRenamed { .. },
            Warning::BeyondUnitX { count: 1, .. }
        ]
    ));

    for (point, weight) in [([10.0, 0.5], f64::NAN), ([0.0, 0.5], 1.0), ([10.0, -0.5], 1.0)] {
        put(&mut grid, 2, &point, weight);
        assert_says(
            import(&bytes(&grid)).unwrap_err(),
            &["a.pineappl.lz4", "bin 2, order 0, channel 0 has the weight"],
        );
    }
}

#[test]
fn a_grid_with_nothing_in_it() {
    let mut grid = Plan::new(2).empty();
    grid.optimize();
    assert_eq!(ours(&import(&bytes(&grid)).unwrap().grid), [0.0]);
}
