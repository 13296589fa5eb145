//! The folders of weights, of which there is one for each order and bin.

use partongrid_foreign::{Axis, Builder, Frame};

use super::bins::Place;
use super::state::State;
use crate::luminosities::{Luminosity, Matrix};
use crate::objects::{Cube, Objects, folder};
use crate::transform::{DEFAULT_LAMBDA, Transform};

/// What the folders say of the beams.
pub(super) struct Beams {
    pub(super) hadrons: usize,
    pub(super) are_folded: bool,
}

/// The object `Parameters` of a folder, and its transforms.
struct Parameters {
    x: Transform,
    scale: Transform,
    channels: usize,
    is_reweighted: bool,
    is_symmetrised: bool,
    hadrons: usize,
}

pub(super) fn add(
    objects: &Objects,
    state: &State,
    places: &[Place],
    builder: &mut Builder,
) -> Result<Beams, String> {
    let tags = objects.required(Objects::texts, "Tags")?;
    let names =
        Vec::from_iter(tags.get(1).ok_or("its object Tags names no luminosity")?.split(':'));
    if ![1, state.orders].contains(&names.len()) {
        return Err(format!("it names {} luminosities for {} orders", names.len(), state.orders));
    }
    let matrix = if state.has_ckm { Matrix::read(objects)? } else { Matrix::Default };
    let hadrons = Parameters::read(objects, &folder(0, 0))?.hadrons;
    let mut are_folded = false;
    for order in 0..state.orders {
        let index = order.min(names.len() - 1);
        let luminosity = Luminosity::find(names[index], index, objects, &matrix)?;
        let targets = Vec::from_iter(
            state.targets(order).into_iter().map(|(own, factor)| (builder.order(own), factor)),
        );
        let mut channels = Vec::new();
        for (bin, place) in places.iter().enumerate() {
            let folder = folder(order, bin);
            let parameters = Parameters::read(objects, &folder)?;
            if parameters.hadrons != hadrons {
                return Err("some of its bins are for DIS, and others for two hadrons".to_owned());
            } else if bin == 0 || parameters.channels != channels.len() {
                let all = luminosity.channels(parameters.channels, hadrons)?;
                channels = all.into_iter().map(|terms| builder.channel(terms)).collect();
            }
            are_folded |= parameters.is_symmetrised;

            let cube = |channel: usize| {
                objects.required(Objects::cube, &format!("{folder}/weight[{channel}]"))
            };
            // APPLgrid takes the nodes of all channels from the first.
            let (first, counts) = (cube(0)?, |cube: &Cube| cube.nodes.each_ref().map(Vec::len));
            let frame = parameters.frame(first).map_err(|cause| format!("{folder}: {cause}"))?;
            for (index, &channel) in channels.iter().enumerate() {
                let own = cube(index)?;
                if counts(own) != counts(first) && !own.cells.is_empty() {
                    return Err(format!("{folder}: its channels differ in their numbers of nodes"));
                }
                for &(order, factor) in &targets {
                    let ids = [place.bin, order, channel];
                    builder
                        .add(ids, &own.cells, &frame, factor * place.factor)
                        .map_err(|error| error.cause)?;
                }
            }
        }
    }
    Ok(Beams { hadrons, are_folded })
}

impl Parameters {
    fn read(objects: &Objects, folder: &str) -> Result<Self, String> {
        let numbers = objects.required(Objects::numbers, &format!("{folder}/Parameters"))?;
        if numbers.len() < 16 {
            return Err(format!("{folder}: its object Parameters is too short"));
        }
        // Older files end earlier.
        let at = |index: usize| numbers.get(index).copied().unwrap_or(0.0);
        let x = objects.required(Objects::texts, &format!("{folder}/Transform"))?.first();
        let scale = objects.texts(&format!("{folder}/QTransform"))?.and_then(|own| own.first());
        let lambda = if at(17) == 0.0 { DEFAULT_LAMBDA } else { at(17) };
        Ok(Self {
            x: Transform::of_x(x.map_or("", String::as_str), at(11))?,
            scale: Transform::of_scale(scale.map_or("h0", String::as_str), lambda)?,
            channels: at(12).round() as usize,
            is_reweighted: at(13) != 0.0,
            is_symmetrised: at(14) != 0.0,
            hadrons: if at(16) != 0.0 { 1 } else { 2 },
        })
    }

    fn frame(&self, cube: &Cube) -> Result<Frame, String> {
        let [tau, first, second] = &cube.nodes;
        let factor = |x: f64| match self.is_reweighted {
            // There the densities vanish, and the reweighting would only blow up their rounding.
            _ if x >= 1.0 => 0.0,
            true => x * x.sqrt() / (1.0 - 0.99 * x).powi(3),
            false => 1.0,
        };
        let x_axis =
            |nodes: &[f64]| Axis::new(nodes.iter().map(|&y| self.x.inverse(y)).collect(), factor);
        let mut axes = vec![
            Axis::plain(tau.iter().map(|&tau| self.scale.inverse(tau)).collect()),
            x_axis(first),
        ];
        match (self.hadrons, self.is_symmetrised) {
            (1, _) if second.len() > 1 => {
                return Err("it is for DIS, but has nodes for a second hadron".to_owned());
            }
            (1, _) => {}
            (_, false) => axes.push(x_axis(second)),
            // A symmetrised grid has one table of densities for both hadrons.
            (_, true) if second.len() <= first.len() => axes.push(x_axis(first)),
            (_, true) => {
                return Err(
                    "it is symmetrised, but has more nodes for the second hadron".to_owned()
                );
            }
        }
        Ok(Frame::new(axes))
    }
}
