//! Writes file version 1.

use std::collections::BTreeMap;
use std::io::{self, BufWriter, Write};
use std::ops::Range;
use std::path::Path;

use lz4_flex::frame::{FrameEncoder, FrameInfo};
use partongrid_format::internal::{
    REFUSED_FILLS, StagedFile, label_keys, refused_fills, require_memory,
};
use partongrid_format::{
    Axis, Basis, ConvolutionKind, Grid, Header, NodeMap, Pid, Q2, Scale, ScaleForm, Term,
};
use pineappl::boc::{self, BinsWithFillLimits, Kinematics, ScaleFuncForm};
use pineappl::convolutions::{Conv, ConvType};
use pineappl::interpolation::{Interp, InterpMeth, Map, ReweightMeth};
use pineappl::packed_array::PackedArray;
use pineappl::pids::PidBasis;
use pineappl::subgrid::ImportSubgridV1;

use crate::{Fault, Warning, records, survey};

type Theirs = pineappl::grid::Grid;

/// The scale axes to write, and μR², μF² and μA² in terms of them.
struct ScaleAxes {
    axes: Vec<Scale>,
    forms: [ScaleFuncForm; 3],
}

impl ScaleAxes {
    fn new(header: &Header) -> Self {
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

pub(crate) fn convert(grid: &Grid, basis: Basis) -> Result<(Theirs, Vec<Warning>), Fault> {
    let (header, entries) = (grid.header(), grid.entries());
    let cells =
        header.bins.len().saturating_mul(header.orders.len()).saturating_mul(header.channels.len());
    if cells > MAX_SUBGRIDS {
        return Err(Fault::Unfit(format!(
            "it would have {cells} subgrids; the limit is {MAX_SUBGRIDS}"
        )));
    }
    let bytes = cells * size_of::<pineappl::subgrid::SubgridEnum>() + 32 * entries.len();
    require_memory(format_args!("a PineAPPL grid of {cells} subgrids"), bytes)
        .map_err(Fault::Unfit)?;
    let scales = ScaleAxes::new(header);
    let (mut theirs, factors) = empty(header, basis, &scales)?;
    for (key, rows) in entries.subgrids() {
        let subgrid = subgrid(grid, &scales, rows, factors[key.channel.index()])?;
        theirs.subgrids_mut()[[key.order.index(), key.bin.index(), key.channel.index()]] =
            subgrid.into();
    }

    records::write(grid, theirs.metadata_mut());

    let unknown_columns = !header.unknown_columns.is_empty() || entries.unknown_columns().is_some();
    let lost = [
        (!header.measurement.points.is_empty(), "the data"),
        (unknown_columns || !header.unknown_files.is_empty(), "further columns and files"),
    ];
    Ok((
        theirs,
        lost.into_iter()
            .filter(|own| own.0)
            .map(|(_, what)| Warning::NotExported { what })
            .collect(),
    ))
}

/// PineAPPL holds even the empty ones.
const MAX_SUBGRIDS: usize = 20_000_000;

/// Also returns what each channel's weights are to be multiplied by.
fn empty(header: &Header, basis: Basis, scales: &ScaleAxes) -> Result<(Theirs, Vec<f64>), Fault> {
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
    let orders = header
        .orders
        .iter()
        .map(|own| boc::Order::new(own.alphas, own.alpha, own.log_xir, own.log_xif, own.log_xia));
    let terms = basis.terms(&header.channels).map_err(|error| Fault::Unfit(error.cause()))?;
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
        orders.collect(),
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
    let (mut metadata, refused) = (header.metadata.clone(), refused_fills(header));
    metadata.extend(label_keys(header));
    metadata.extend((refused > 0).then(|| (REFUSED_FILLS.to_owned(), refused.to_string())));
    metadata
}

fn subgrid(
    grid: &Grid,
    scales: &ScaleAxes,
    rows: Range<usize>,
    factor: f64,
) -> Result<ImportSubgridV1, Fault> {
    let entries = grid.entries().slice(rows);
    let q2: Vec<&[f64]> = entries.q2_columns().collect();
    let of_scale = |scale: &Scale| {
        (0..entries.len())
            .map(|row| scale.evaluate(|index| Q2::new(q2[index][row])).get())
            .collect()
    };
    let columns: Vec<Vec<f64>> =
        scales.axes.iter().map(of_scale).chain(entries.x_columns().map(<[f64]>::to_vec)).collect();
    let mut nodes = columns.clone();
    for axis in &mut nodes {
        axis.sort_unstable_by(f64::total_cmp);
        axis.dedup();
    }
    let shape: Vec<usize> = nodes.iter().map(Vec::len).collect();
    if !shape.iter().all(|&count| survey::is_modest(count))
        || shape.iter().try_fold(1_usize, |cells, &count| cells.checked_mul(count)).is_none()
    {
        return Err(Fault::Unfit(format!(
            "{} would have the shape {shape:?}; interpolate exact tuples first",
            entries.key(0)
        )));
    }

    // In ascending order, since that array is slow to insert into.
    let mut weights = BTreeMap::<Vec<usize>, f64>::new();
    for (row, weight) in entries.weights().iter().enumerate() {
        let at = nodes
            .iter()
            .zip(&columns)
            .map(|(axis, column)| axis.partition_point(|&node| node < column[row]));
        *weights.entry(at.collect()).or_default() += factor * weight;
    }
    let mut array = PackedArray::new(shape);
    for (at, weight) in weights.into_iter().filter(|&(_, weight)| weight != 0.0) {
        array[at.as_slice()] = weight;
    }
    Ok(ImportSubgridV1::new(array, nodes))
}

/// The file appears whole or not at all.
pub(crate) fn write(theirs: &Theirs, path: &Path, overwrite: bool) -> Result<(), Fault> {
    let is_empty = || path.metadata().is_ok_and(|own| own.is_file() && own.len() == 0);
    let taken = |cause: &str| {
        io::Error::new(io::ErrorKind::AlreadyExists, format!("it is there already{cause}"))
    };
    if overwrite && path.exists() && !(crate::recognises(path) || is_empty()) {
        return Err(taken(", and is not a PineAPPL file").into());
    }
    let staged = StagedFile::new(path, overwrite, |file| {
        let mut file = BufWriter::new(file);
        if path.extension().is_some_and(|extension| extension == "lz4") {
            let mut frame =
                FrameEncoder::with_frame_info(FrameInfo::new().content_checksum(true), &mut file);
            encode(theirs, &mut frame)?;
            frame.finish().map_err(io::Error::other)?;
        } else {
            encode(theirs, &mut file)?;
        }
        file.flush()
    });
    let explained = |error: io::Error| {
        if error.kind() == io::ErrorKind::AlreadyExists { taken("") } else { error }
    };
    Ok(staged.and_then(StagedFile::commit).map_err(explained)?)
}

/// That crate's own `write` drops its buffer unflushed, and so would hide a full disk.
fn encode(theirs: &Theirs, sink: &mut impl Write) -> io::Result<()> {
    sink.write_all(crate::file::MAGIC)?;
    sink.write_all(&1_u64.to_le_bytes())?;
    bincode::serialize_into(sink, theirs).map_err(io::Error::other)
}
