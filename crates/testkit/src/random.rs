//! Random valid grids that use every feature of the format.

use fastrand::Rng;
use partongrid_format::*;

/// Every form of a scale.
pub const SCALE_FORMS: [ScaleForm; 14] = {
    use ScaleForm::*;
    [
        Single,
        QuadraticSum,
        QuadraticMean,
        QuadraticSumQuarter,
        LinearMean,
        LinearSum,
        Max,
        Min,
        Product,
        SecondPlusHalfFirst,
        SecondPlusQuarterFirst,
        QuarticSum,
        WeightedMean,
        ExpProduct,
    ]
};

fn several<T>(
    rng: &mut Rng,
    counts: std::ops::RangeInclusive<usize>,
    mut make: impl FnMut(&mut Rng) -> T,
) -> Vec<T> {
    (0..rng.usize(counts)).map(|_| make(rng)).collect()
}

fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())]
}

fn text(rng: &mut Rng) -> String {
    several(rng, 0..=12, |rng| pick(rng, &['a', 'Z', ' ', '\n', '"', '\\', '\0', 'σ', '😀']))
        .into_iter()
        .collect()
}

fn label(rng: &mut Rng) -> Label {
    let [name, tex, unit] = [(); 3].map(|()| rng.bool().then(|| text(rng)));
    Label::new(name, tex, unit)
}

fn descriptor(rng: &mut Rng, dimensions: usize) -> Descriptor {
    let convolutions = several(rng, 1..=4, |rng| {
        let convolution = match rng.u8(..4) {
            0 => Convolution::fragmentation(Pid::new(pick(rng, &[211, -211]))),
            _ => Convolution::pdf(Pid::new(pick(rng, &[2212, 2212, -2212]))),
        };
        convolution.with_polarised(rng.u8(..5) == 0)
    });
    let count = rng.usize(1..=3);
    let mut scale =
        || Some(Scale::of_two(pick(rng, &SCALE_FORMS), rng.usize(..count), rng.usize(..count)));
    let mut descriptor =
        Descriptor::new(convolutions, Scales::new(count, scale(), scale(), scale()));

    descriptor.labels.value = label(rng);
    descriptor.beams_folded = rng.bool().then_some(false);
    if rng.bool() {
        descriptor.labels.observables = several(rng, dimensions..=dimensions, label);
        let q2 = Axis::new(1.0 + rng.f64(), 1e8, 40, 3, NodeMap::LogLog);
        let x = Axis::new(1e-7 + rng.f64() / 2.0, 1.0, 50, 3, NodeMap::LogLinear);
        descriptor.interpolation =
            Some(Interpolation::new(vec![q2; count], vec![x; descriptor.convolutions.len()]));
        descriptor.weight_bits = Some(rng.u8(1..=53));
        let fills = descriptor.fills.insert(Fills::default());
        (fills.interpolated, fills.refused) = (rng.u64(..), rng.u64(..9));
        descriptor.reference.insert(ReferenceInfo::default()).pdf = Some(text(rng));
    }
    descriptor
}

fn header(rng: &mut Rng) -> Header {
    let dimensions = rng.usize(1..=3);
    let descriptor = descriptor(rng, dimensions);
    let interval = |rng: &mut Rng| match (rng.u8(..6), rng.f64()) {
        (0, edge) => Interval::new(edge, edge),
        (1, edge) => Interval::new(edge, f64::INFINITY),
        (2, edge) => Interval::new(f64::NEG_INFINITY, edge),
        (_, edge) => Interval::new(edge - 0.5, edge + rng.f64()),
    };
    let bins = several(rng, 1..=4, |rng| {
        Bin::new(several(rng, dimensions..=dimensions, interval), 0.1 + rng.f64())
    });
    let log = |rng: &mut Rng| pick(rng, &[0, 0, 0, 0, 1, 2]);
    let orders = several(rng, 1..=4, |rng| {
        Order::new(rng.u8(..3), rng.u8(..3)).with_logs(log(rng), log(rng), log(rng))
    });
    let count = descriptor.convolutions.len();
    let term = |rng: &mut Rng| {
        let factor = pick(rng, &[1.0, 1.0, 1.0, -1.0, 2.0, 1.0 / 9.0, 0.0]);
        Term::new(factor, several(rng, count..=count, |rng| pick(rng, &[-2, -1, 1, 2, 21, 22])))
    };
    let channels = several(rng, 1..=3, |rng| Channel::new(several(rng, 1..=12, term)));

    let mut parts = HeaderParts::new(descriptor, bins, orders, channels);
    parts.metadata = several(rng, 0..=3, |rng| (text(rng), text(rng))).into_iter().collect();
    parts.reference = (0..rng.usize(..=parts.bins.len()))
        .map(|bin| ReferenceResult::new(BinId::new(bin), rng.f64() - 0.5, rng.f64()))
        .collect();
    Header::new(parts).expect("a valid header")
}

/// A header and about `rows` entries in no order: runs of nodes with and without gaps, repeated
/// keys, and exact tuples.
pub fn parts(seed: u64, rows: usize) -> (Header, Entries) {
    let rng = &mut Rng::with_seed(seed);
    let header = header(rng);
    let x_nodes = (1..=40).map(|node| f64::from(node) / 40.0).collect::<Vec<_>>();
    let (tuples, gaps) = (pick(rng, &[0.0, 0.0, 0.2, 1.0]), pick(rng, &[0.0, 0.1, 0.7]));
    let mut builder = EntriesBuilder::new(&header);
    while builder.len() < rows {
        let (bins, orders, channels) =
            (header.bins.len(), header.orders.len(), header.channels.len());
        let key = SubgridKey::new(
            BinId::new(rng.usize(..bins)),
            OrderId::new(rng.usize(..orders)),
            ChannelId::new(rng.usize(..channels)),
        );
        let is_tuple = rng.f64() < tuples;
        let scales = 0..header.descriptor.scales.count;
        let q2: Vec<Q2> = scales
            .map(|_| {
                Q2::new(if is_tuple { 2.0 + 50.0 * rng.f64() } else { pick(rng, &[4.0, 30.0]) })
            })
            .collect();
        let fractions = header.descriptor.convolutions.iter();
        let mut x: Vec<f64> = fractions
            .map(|_| if is_tuple { 1.0 - 0.99 * rng.f64() } else { pick(rng, &x_nodes[..4]) })
            .collect();
        let run = if is_tuple {
            vec![x[x.len() - 1]]
        } else {
            x_nodes[rng.usize(..20)..rng.usize(20..=40)].to_vec()
        };
        for last in run {
            x.pop();
            x.push(last);
            if is_tuple || rng.f64() >= gaps {
                builder.push(key, &q2, &x, rng.f64() - 0.3).expect("the header's shape");
            }
        }
    }
    let entries = builder.finish().expect("valid entries");
    (header, entries)
}

/// The grid of [`parts`].
pub fn grid(seed: u64, rows: usize) -> Grid {
    let (header, entries) = parts(seed, rows);
    Grid::new(header, [entries]).expect("entries made for the header")
}
