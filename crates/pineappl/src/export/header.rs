//! All of a PineAPPL grid but its subgrids.

use std::collections::BTreeMap;

use partongrid_format::{
    Axis, Basis, ConvolutionKind, Header, NodeMap, Pid, Scale, ScaleForm, Term,
};
use partongrid_support::keys::REFUSED_FILLS;
use pineappl::boc::{self, BinsWithFillLimits, Kinematics, ScaleFuncForm};
use pineappl::convolutions::{Conv, ConvType};
use pineappl::interpolation::{Interp, InterpMeth, Map, ReweightMeth};
use pineappl::pids::PidBasis;

use crate::{Fault, survey};

type Theirs = pineappl::grid::Grid;

/// The scale axes to write, and μR², μF² and μA² in terms of them.
pub(super) struct ScaleAxes {
    pub(super) axes: Vec<Scale>,
    forms: [ScaleFuncForm; 3],
}

impl ScaleAxes {
    pub(super) fn new(header: &Header) -> Self {
        let scales = &header.descriptor.scales;
        let all = [&scales.renormalisation, &scales.factorisation, &scales.fragmentation];
        if let [Some(ren), Some(fac), Some(frg)] =
            all.map(|scale| scale.as_ref().map_or(Some(ScaleFuncForm::NoScale), form))
        {
            return Self {
                axes: (0..scales.count).map(Scale::single).collect(),
                forms: [ren, fac, frg],
            };
        }
        // Each scale is worked out, and becomes an axis.
        let mut axes: Vec<Scale> = Vec::new();
        let forms = all.map(|scale| {
            let Some(scale) = scale else { return ScaleFuncForm::NoScale };
            axes.extend((!axes.contains(scale)).then(|| scale.clone()));
            ScaleFuncForm::Scale(axes.iter().take_while(|&own| own != scale).count())
        });
        Self { axes, forms }
    }
}

/// `None` where PineAPPL would get it wrong: it finds the nodes of a form of two scales only if the
/// second is its second axis.
fn form(scale: &Scale) -> Option<ScaleFuncForm> {
    let indices: Vec<usize> = scale.indices().collect();
    let new = match scale.form() {
        ScaleForm::Single => return Some(ScaleFuncForm::Scale(indices[0])),
        ScaleForm::QuadraticSum => ScaleFuncForm::QuadraticSum,
        ScaleForm::QuadraticMean => ScaleFuncForm::QuadraticMean,
        ScaleForm::QuadraticSumQuarter => ScaleFuncForm::QuadraticSumOver4,
        ScaleForm::LinearMean => ScaleFuncForm::LinearMean,
        ScaleForm::LinearSum => ScaleFuncForm::LinearSum,
        ScaleForm::Max => ScaleFuncForm::ScaleMax,
        ScaleForm::Min => ScaleFuncForm::ScaleMin,
        ScaleForm::Product => ScaleFuncForm::Prod,
        ScaleForm::SecondPlusHalfFirst => ScaleFuncForm::S2plusS1half,
        ScaleForm::SecondPlusQuarterFirst => ScaleFuncForm::S2plusS1fourth,
        ScaleForm::QuarticSum => ScaleFuncForm::Pow4Sum,
        ScaleForm::WeightedMean => ScaleFuncForm::WgtAvg,
        ScaleForm::ExpProduct => ScaleFuncForm::ExpProd2,
        _ => return None,
    };
    (indices[1] == 1).then(|| new(indices[0], 1))
}

/// The grid without its orders, so that it holds no array of subgrids, and what each channel's weights are to
/// be multiplied by.
pub(super) fn without_orders(
    header: &Header,
    basis: Basis,
    scales: &ScaleAxes,
) -> Result<(Theirs, Vec<f64>), Fault> {
    let descriptor = &header.descriptor;
    let bins = header.bins.iter().map(|bin| {
        boc::Bin::new(bin.edges.iter().map(|edges| (edges.low, edges.high)).collect(), bin.norm)
    });
    // The observable that PineAPPL fills by is the grid's own if it can be, and else the bin's number.
    let mut limits: Vec<f64> = header.bins.iter().map(|bin| bin.edges[0].low).collect();
    limits.extend(header.bins.last().map(|bin| bin.edges[0].high));
    if header.observable_count() > 1
        || header
            .bins
            .iter()
            .zip(&limits[1..])
            .any(|(bin, &next)| bin.edges[0].high != next || bin.edges[0].is_point())
    {
        limits = (0..limits.len()).map(|number| number as f64).collect();
    }
    let terms = basis.terms(&header.channels).map_err(|error| Fault::Unfit(error.brief()))?;
    let (channels, factors) =
        terms.into_iter().map(|terms| channel(terms, descriptor.convolutions.len())).unzip();
    let convolutions = descriptor.convolutions.iter().map(|own| {
        Conv::new(
            ConvType::new(own.polarised, own.kind == ConvolutionKind::Fragmentation),
            own.particle.get(),
        )
    });

    let recorded = descriptor.interpolation.as_ref();
    let q2 = scales.axes.iter().map(|scale| {
        let column = scale.indices().next().filter(|_| scale.form() == ScaleForm::Single);
        interp(recorded.zip(column).map(|(axes, column)| &axes.q2[column]), false)
    });
    let x = (0..descriptor.convolutions.len())
        .map(|index| interp(recorded.map(|axes| &axes.x[index]), true));
    let kinematics =
        (0..scales.axes.len()).map(Kinematics::Scale).chain((0..x.len()).map(Kinematics::X));
    let [ren, fac, frg] = scales.forms.clone();
    let mut theirs = Theirs::new(
        BinsWithFillLimits::new(bins.collect(), limits)
            .map_err(|error| Fault::Unfit(error.to_string()))?,
        Vec::new(),
        channels,
        if basis == Basis::Pdg { PidBasis::Pdg } else { PidBasis::Evol },
        convolutions.collect(),
        q2.chain(x).collect(),
        kinematics.collect(),
        boc::Scales { ren, fac, frg },
    );
    *theirs.metadata_mut() = metadata(header);
    Ok((theirs, factors))
}

/// The bytes that follow the subgrids in a file. `theirs` is what [`without_orders`] gave.
pub(super) fn encode(theirs: &Theirs, header: &Header) -> bincode::Result<Vec<u8>> {
    let orders = header.orders.iter();
    let orders = orders
        .map(|own| boc::Order::new(own.alphas, own.alpha, own.log_xir, own.log_xif, own.log_xia));
    // The bins follow the empty array, and the empty list of orders follows the bins.
    let (all, start) = (bincode::serialize(theirs)?, survey::array_header([0; 3]).len());
    let (bins, rest) = all[start..].split_at(bincode::serialized_size(theirs.bwfl())? as usize);
    Ok([bins, &bincode::serialize(&Vec::from_iter(orders))?, &rest[8..]].concat())
}

/// PineAPPL drops terms with tiny factors, so a channel of such moves its size into its weights.
fn channel(mut terms: Vec<Term>, convolutions: usize) -> (boc::Channel, f64) {
    if terms.is_empty() {
        terms.push(Term::new(0.0, vec![Pid::GLUON; convolutions]));
    }
    let largest = terms.iter().fold(0.0, |most, term| term.factor.abs().max(most));
    let size = if largest > 0.0 && largest < 1e-2 { largest } else { 1.0 };
    let terms = terms
        .iter()
        .map(|term| (term.pids.iter().map(|pid| pid.get()).collect(), term.factor / size));
    (boc::Channel::new(terms.collect()), size)
}

/// PineAPPL needs an axis even where it will never fill. It gets its default for one it lacks.
fn interp(axis: Option<&Axis>, is_x: bool) -> Interp {
    let map = if is_x { Map::ApplGridF2 } else { Map::ApplGridH0 };
    let suits = |axis: &&Axis| match is_x {
        _ if axis.min == axis.max || axis.order > 7 || !survey::is_modest(axis.nodes) => false,
        true => axis.map == NodeMap::LogLinear,
        false => axis.map == NodeMap::LogLog && axis.min > 0.0625,
    };
    let default = if is_x { (2e-7, 1.0, 50, 3, true) } else { (1e2, 1e8, 40, 3, false) };
    let (min, max, nodes, order, reweight) = axis
        .filter(suits)
        .map_or(default, |axis| (axis.min, axis.max, axis.nodes, axis.order, axis.reweight));
    let reweight = if reweight { ReweightMeth::ApplGridX } else { ReweightMeth::NoReweight };
    Interp::new(min, max, nodes, order, reweight, map, InterpMeth::Lagrange)
}

/// With the keys for the labels and for refused fills.
fn metadata(header: &Header) -> BTreeMap<String, String> {
    let (mut metadata, refused) = (header.metadata.clone(), header.refused_fills());
    metadata.extend(header.label_keys());
    metadata.extend((refused > 0).then(|| (REFUSED_FILLS.to_owned(), refused.to_string())));
    metadata
}
