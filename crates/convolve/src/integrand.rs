//! The formula for one event at a time.

use partongrid_format::{ChannelId, Header, OrderId, Scale};

use crate::binding::Binding;
use crate::prepare::{Layout, Side, Split};
use crate::{Error, Pid, Point, Q2, Selection, Sets, Warning};

/// What multiplies the weight of an event in a prediction at the central scales: αs to its power,
/// and the channel's sum of densities.
///
/// A sum of weights times these values is the generator's own histogram, without any interpolation.
#[derive(Clone, Debug)]
pub struct Integrand {
    header: Header,
    sets: Sets,
    densities: Vec<Densities>,
    warnings: Vec<Warning>,
}

/// The densities of one convolution at the point that was last asked for.
#[derive(Clone, Debug)]
struct Densities {
    scale: Scale,
    /// The position of its set among the sets.
    set: usize,
    /// The partons of the channels, ascending.
    flavours: Vec<Pid>,
    /// The same partons as the set knows them, which for an antiparticle is conjugated.
    pids: Vec<Pid>,
    point: Option<Point>,
    values: Vec<f64>,
}

impl Integrand {
    /// Fails if the sets do not suit the grid, as a convolution would.
    pub fn new(header: &Header, sets: &Sets) -> Result<Self, Error> {
        let layout = Layout::new(header, &Selection::all(), Split::None)?;
        let mut warnings = Vec::new();
        let binding = Binding::new(&layout, &sets.inputs(), &mut warnings)?;
        let scales = layout.sides().filter_map(|side: Side| layout.scale(side));
        let densities = scales.zip(&binding.links).enumerate().map(|(index, (scale, link))| {
            let asked = &binding.sources[link.source].pids;
            Densities {
                scale: scale.clone(),
                set: index % sets.members().len(),
                flavours: layout.flavours[index].clone(),
                pids: link.columns.iter().map(|&column| asked[column]).collect(),
                point: None,
                values: vec![0.0; link.columns.len()],
            }
        });
        Ok(Self {
            header: header.clone(),
            sets: sets.clone(),
            densities: densities.collect(),
            warnings,
        })
    }

    /// Doubts about whether the sets suit the grid.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The value for an event with a scale for each of the grid's `q2_*` columns and an `x` for each
    /// convolution. It is zero for an order with scale logarithms. Outside its range a set is
    /// extrapolated.
    pub fn value(
        &mut self,
        order: OrderId,
        channel: ChannelId,
        q2: &[Q2],
        x: &[f64],
    ) -> Result<f64, Error> {
        let Self { header, sets, densities, .. } = self;
        let fits = (q2.len(), x.len()) == (header.descriptor.scales.count, densities.len());
        let (Some(&order), Some(channel), true) =
            (header.orders.get(order.index()), header.channels.get(channel.index()), fits)
        else {
            return Err(Error::Argument("the event does not fit the grid".to_owned()));
        };
        if order != order.without_logs() {
            return Ok(0.0);
        }
        for (own, &x) in densities.iter_mut().zip(x) {
            own.evaluate(sets, Point::new(x, own.scale.evaluate(|column| q2[column])))?;
        }
        let products = channel.terms.iter().map(|term| {
            let values = term.pids.iter().zip(&*densities).map(|(pid, own)| {
                own.values[own.flavours.partition_point(|flavour| flavour < pid)]
            });
            term.factor * values.product::<f64>()
        });
        let alphas =
            match header.descriptor.scales.renormalisation.as_ref().filter(|_| order.alphas > 0) {
                Some(scale) => alphas(sets, scale.evaluate(|column| q2[column]))?,
                None => 1.0,
            };
        Ok(alphas.powi(order.alphas.into()) * products.sum::<f64>())
    }
}

fn alphas(sets: &Sets, q2: Q2) -> Result<f64, Error> {
    let value = sets.alphas(q2)?;
    match value.is_finite() {
        true => Ok(value),
        false => Err(Error::CouplingNotFinite { function: sets.name().to_owned(), q2, value }),
    }
}

impl Densities {
    fn evaluate(&mut self, sets: &Sets, point: Point) -> Result<(), Error> {
        let Some(member) = sets.members().nth(self.set).filter(|_| self.point != Some(point))
        else {
            return Ok(());
        };
        self.point = None;
        member.xfx_batch(&self.pids, &[point], &mut self.values)?;
        if let Some((&pid, &value)) =
            self.pids.iter().zip(&self.values).find(|own| !own.1.is_finite())
        {
            return Err(Error::DensityNotFinite {
                function: member.name().to_owned(),
                pid,
                point,
                value,
            });
        }
        self.values.iter_mut().for_each(|xfx| *xfx /= point.x);
        self.point = Some(point);
        Ok(())
    }
}
