//! File version 1: any number of scales and momentum fractions, in any order.

use partongrid_format::{
    Axis, Convolution, Descriptor, Interpolation, NodeMap, Order, Pid, Q2, Scale, ScaleForm,
    Scales, Term,
};
use partongrid_support::keys::{FILL_KINEMATICS, fill_kinematics_text};
use pineappl::boc::{Kinematics, ScaleFuncForm};
use pineappl::convolutions::{Conv, ConvType};
use pineappl::grid::Grid;
use pineappl::interpolation::{Interp, Map, ReweightMeth};
use pineappl::pids::PidBasis;
use pineappl::reference::Reference;
use pineappl::subgrid::{Subgrid, SubgridEnum};

use crate::Fault;
use crate::convert::{Decoder, Original, Sink, bin, insert_new};
use crate::file::decode;
use crate::survey::{self, Subgrids};

/// Which axes of a subgrid are our columns.
struct Columns {
    /// PineAPPL's number for each scale, and its axis.
    scales: Vec<(usize, usize)>,
    x: Vec<usize>,
}

pub(crate) fn describe(subgrids: &Subgrids) -> Result<(Original, Decoder), Fault> {
    let grid: Grid = subgrids.rest()?;
    let columns = Columns::new(&grid)?;

    let theirs = grid.scales();
    let scales = Scales::new(
        columns.scales.len(),
        columns.scale(&theirs.ren)?,
        columns.scale(&theirs.fac)?,
        columns.scale(&theirs.frg)?,
    );
    let mut descriptor =
        Descriptor::new(grid.convolutions().iter().map(convolution).collect(), scales);
    descriptor.interpolation = match interpolation(&grid, &columns) {
        Some(axes) if lie_on_axes(subgrids, &grid)? => Some(axes),
        _ => None,
    };

    // Its meaning is not laid down, so it is kept as text.
    let mut metadata = grid.metadata().clone();
    let as_json = |reference: &Reference| serde_json::to_string(reference).map_err(Fault::damaged);
    if as_json(grid.reference())? != as_json(&Reference::default())? {
        insert_new(&mut metadata, "pineappl_reference", as_json(grid.reference())?);
    }

    let positions = columns.scales.iter().map(|&(_, axis)| axis).chain(columns.x.iter().copied());
    if let Some(text) = fill_kinematics_text(&Vec::from_iter(positions), columns.scales.len()) {
        metadata.insert(FILL_KINEMATICS.to_owned(), text);
    }

    let order = |theirs: &pineappl::boc::Order| {
        Order::new(theirs.alphas, theirs.alpha).with_logs(
            theirs.logxir,
            theirs.logxif,
            theirs.logxia,
        )
    };
    let term = |(pids, factor): &(Vec<i32>, f64)| Term::new(*factor, pids.iter().copied());
    let original = Original {
        descriptor,
        bins: grid
            .bwfl()
            .bins()
            .iter()
            .map(|theirs| bin(theirs.limits(), theirs.normalization()))
            .collect(),
        orders: grid.orders().iter().map(order).collect(),
        channels: grid
            .channels()
            .iter()
            .map(|channel| channel.entry().iter().map(term).collect())
            .collect(),
        claims_pdg_ids: *grid.pid_basis() == PidBasis::Pdg,
        metadata,
    };
    let axes = grid.kinematics().len();
    let decoder = move |bytes: &[u8], sink: &mut Sink| {
        let (subgrid, mut q2, mut x): (SubgridEnum, _, _) =
            (decode(bytes)?, Vec::new(), Vec::new());
        if subgrid.is_empty() {
            return Ok(());
        }
        let nodes = subgrid.node_values();
        if nodes.len() != axes || !nodes.iter().map(Vec::len).eq(subgrid.shape().iter().copied()) {
            return Err(Fault::damaged("a subgrid's nodes do not match its shape"));
        }
        subgrid.indexed_iter().try_for_each(|(at, weight)| {
            q2.clear();
            q2.extend(columns.scales.iter().map(|&(_, axis)| Q2::new(nodes[axis][at[axis]])));
            x.clear();
            x.extend(columns.x.iter().map(|&axis| nodes[axis][at[axis]]));
            sink.push(&q2, &mut x, weight)
        })
    };
    Ok((original, Box::new(decoder)))
}

impl Columns {
    fn new(grid: &Grid) -> Result<Self, Fault> {
        let (mut scales, mut x) = (Vec::new(), Vec::new());
        for (axis, kinematics) in grid.kinematics().iter().enumerate() {
            match *kinematics {
                Kinematics::Scale(number) => scales.push((number, axis)),
                Kinematics::X(number) => x.push((number, axis)),
            }
        }
        scales.sort_unstable();
        x.sort_unstable();
        if !x.iter().map(|&(number, _)| number).eq(0..grid.convolutions().len())
            || !scales.is_sorted_by(|a, b| a.0 < b.0)
        {
            return Err(Fault::damaged("its axes do not match its convolutions and scales"));
        }
        Ok(Self { scales, x: x.into_iter().map(|(_, axis)| axis).collect() })
    }

    fn scale(&self, theirs: &ScaleFuncForm) -> Result<Option<Scale>, Fault> {
        let (form, a, b) = match *theirs {
            ScaleFuncForm::NoScale => return Ok(None),
            ScaleFuncForm::Scale(a) => (ScaleForm::Single, a, a),
            ScaleFuncForm::QuadraticSum(a, b) => (ScaleForm::QuadraticSum, a, b),
            ScaleFuncForm::QuadraticMean(a, b) => (ScaleForm::QuadraticMean, a, b),
            ScaleFuncForm::QuadraticSumOver4(a, b) => (ScaleForm::QuadraticSumQuarter, a, b),
            ScaleFuncForm::LinearMean(a, b) => (ScaleForm::LinearMean, a, b),
            ScaleFuncForm::LinearSum(a, b) => (ScaleForm::LinearSum, a, b),
            ScaleFuncForm::ScaleMax(a, b) => (ScaleForm::Max, a, b),
            ScaleFuncForm::ScaleMin(a, b) => (ScaleForm::Min, a, b),
            ScaleFuncForm::Prod(a, b) => (ScaleForm::Product, a, b),
            ScaleFuncForm::S2plusS1half(a, b) => (ScaleForm::SecondPlusHalfFirst, a, b),
            ScaleFuncForm::Pow4Sum(a, b) => (ScaleForm::QuarticSum, a, b),
            ScaleFuncForm::WgtAvg(a, b) => (ScaleForm::WeightedMean, a, b),
            ScaleFuncForm::S2plusS1fourth(a, b) => (ScaleForm::SecondPlusQuarterFirst, a, b),
            ScaleFuncForm::ExpProd2(a, b) => (ScaleForm::ExpProduct, a, b),
        };
        let column = |wanted: usize| {
            let column = self.scales.iter().position(|&(number, _)| number == wanted);
            column.ok_or_else(|| {
                Fault::damaged(format!("it uses the scale {wanted}, which has no axis"))
            })
        };
        Ok(Some(Scale::of_two(form, column(a)?, column(b)?)))
    }
}

fn convolution(theirs: &Conv) -> Convolution {
    let new =
        if theirs.conv_type().is_pdf() { Convolution::pdf } else { Convolution::fragmentation };
    new(Pid::new(theirs.pid()))
        .with_polarised(matches!(theirs.conv_type(), ConvType::PolPDF | ConvType::PolFF))
}

/// Whether the subgrids bear out the axes that the grid states. A grid converted from another format or
/// version carries PineAPPL's default axes, whatever it was filled with.
fn lie_on_axes(subgrids: &Subgrids, grid: &Grid) -> Result<bool, Fault> {
    let axes: Vec<Vec<f64>> = grid.interpolations().iter().map(Interp::node_values).collect();
    let lies_on = |(nodes, axis): (&Vec<f64>, &Vec<f64>)| {
        // An axis that saw only one value keeps that value.
        nodes.len() == 1
            || nodes
                .iter()
                .all(|node| axis.iter().any(|known| (node - known).abs() <= 1e-9 * known))
    };
    let is_off = |subgrid: SubgridEnum| {
        !subgrid.is_empty() && !subgrid.node_values().iter().zip(&axes).all(lies_on)
    };
    Ok(!subgrids.any(is_off)?)
}

/// The axes that the grid states, if a descriptor can hold them.
fn interpolation(grid: &Grid, columns: &Columns) -> Option<Interpolation> {
    let interps = grid.interpolations();
    if interps.len() != grid.kinematics().len()
        || !interps.iter().all(|interp| survey::is_modest(interp.nodes()))
    {
        return None;
    }
    let axis = |index: usize, largest: f64| {
        let interp = &interps[index];
        let map = match interp.map() {
            Map::ApplGridF2 => NodeMap::LogLinear,
            Map::ApplGridH0 => NodeMap::LogLog,
        };
        let mut axis = Axis::new(interp.min(), interp.max(), interp.nodes(), interp.order(), map);
        axis.reweight = interp.reweight_meth() == ReweightMeth::ApplGridX;
        (axis.min > 0.0 && axis.max <= largest && axis.order < axis.nodes).then_some(axis)
    };
    let q2 =
        columns.scales.iter().map(|&(_, index)| axis(index, f64::MAX)).collect::<Option<_>>()?;
    Some(Interpolation::new(
        q2,
        columns.x.iter().map(|&index| axis(index, 1.0)).collect::<Option<_>>()?,
    ))
}
