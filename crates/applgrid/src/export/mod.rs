//! Writes a grid as an `.appl` file.
//!
//! APPLgrid holds less than a grid may: one scale, bins that follow each other in one observable, channels without
//! factors, and nodes that are evenly spaced. `plan` finds out whether the header fits, and `lattice` whether the
//! nodes do. Nothing is interpolated anew, so the prediction stays what it is.

mod channels;
mod lattice;
mod plan;
mod rows;

use std::io::{self, Write};
use std::path::Path;

use partongrid_foreign::Input;
use partongrid_format::{Corrected, Header, Source};
use partongrid_support::StagedFile;

use crate::appl::{self, Writer};
use crate::luminosities::stored;
use crate::objects::folder;
use crate::transform::{DEFAULT_LAMBDA, Transform};
use lattice::Lattices;
use plan::Plan;
use rows::Rows;

/// APPLgrid reads no larger file, once it is unpacked. The margin is for all but the weights.
const MAX_BYTES: usize = (2 << 30) - (64 << 20);
/// The version of APPLgrid whose layout is written.
const VERSION: &str = "1.6.36";

/// Writes a grid, and returns warnings of what the file has no room for. The file appears whole or not at all.
///
/// The kind of the error is [`io::ErrorKind::AlreadyExists`] if the file is there and may not be replaced.
pub fn write(grid: &dyn Source, path: &Path, overwrite: bool) -> io::Result<Vec<String>> {
    let is_empty = || path.metadata().is_ok_and(|own| own.is_file() && own.len() == 0);
    if overwrite && path.is_file() && !is_empty() && !appl::starts(&Input::file(path).head()) {
        return Err(io::Error::other("it is there already, and is not an .appl file"));
    }
    let corrected = Corrected::new(grid).map_err(io::Error::other)?;
    let unfit =
        |cause: String| io::Error::other(format!("an APPLgrid cannot hold this grid: {cause}"));
    let scale = plan::check_header(corrected.header()).map_err(unfit)?;
    let rows = Rows::gather(&corrected, &scale)?;
    let mut plan = Plan::new(corrected.header(), &rows).map_err(unfit)?;
    let corrections = plan.corrections(grid.header());

    let (mut lattices, mut bytes) = (Vec::new(), 0_usize);
    for (slot, bin) in plan.folders() {
        let own = Lattices::fit(&rows.read(bin, &plan.slots[slot].orders)?, plan.hadrons);
        let own = own.map_err(|what| unfit(format!(
            "in bin {bin}, its nodes of {what} are not evenly spaced in any of APPLgrid's variables; the edit `interpolate` puts a grid on nodes that are"
        )))?;
        bytes = bytes.saturating_add(8 * (own.size() + 200) * plan.channels.pairs.len());
        lattices.push(own);
    }
    if bytes > MAX_BYTES {
        return Err(unfit(format!(
            "it would unpack to {} MiB, and APPLgrid reads at most 2048; select fewer bins",
            bytes >> 20
        )));
    }
    let content =
        Content { header: corrected.header(), plan: &plan, rows: &rows, lattices, corrections };
    StagedFile::new(path, overwrite, |file| content.write(file))?.commit()?;
    Ok(plan.warnings)
}

struct Content<'a> {
    header: &'a Header,
    plan: &'a Plan,
    rows: &'a Rows,
    /// For each folder.
    lattices: Vec<Lattices>,
    /// The label and the factors of each correction that is applied on request.
    corrections: Vec<(String, Vec<f64>)>,
}

impl Content<'_> {
    fn write(&self, sink: impl Write) -> io::Result<()> {
        let Self { header, plan, .. } = self;
        let (mut writer, combinations) = (Writer::new(sink)?, stored::write(&plan.channels.pairs));
        // A program shares luminosities of one name between its grids, so the name stands for the content.
        let bytes = Vec::from_iter(combinations.iter().flat_map(|number| number.to_le_bytes()));
        let name = format!("partongrid-{:016x}.config", twox_hash::XxHash64::oneshot(0, &bytes));
        writer.texts("Tags", &[self.lattices[0].x.name(), &name, VERSION, &plan.description])?;
        writer.texts("QTags", &[self.lattices[0].scale.name()])?;
        let mut state = [0.0; 11];
        (state[3], state[4]) = (plan.leading_power.into(), plan.slots.len() as f64);
        // The weights are normalised.
        (state[6], state[9]) = (1.0, plan.is_amcfast.into());
        writer.numbers("State", &state)?;
        writer.numbers("Combinations", &combinations)?;
        let empty = vec![0.0; header.bins.len()];
        writer.lists("reference", false, &[&plan.edges, &empty, &empty])?;

        for ((slot, bin), lattices) in plan.folders().zip(&self.lattices) {
            self.write_folder(&mut writer, slot, bin, lattices)?;
        }
        if !self.corrections.is_empty() {
            writer.texts(
                "CorrectionLabels",
                &Vec::from_iter(self.corrections.iter().map(|own| own.0.as_str())),
            )?;
            writer.lists(
                "Corrections",
                true,
                &Vec::from_iter(self.corrections.iter().map(|own| &own.1[..])),
            )?;
        }
        writer.numbers("UserData", &[])?;
        writer.finish()
    }

    fn write_folder(
        &self,
        writer: &mut Writer<impl Write>,
        slot: usize,
        bin: usize,
        lattices: &Lattices,
    ) -> io::Result<()> {
        let (plan, folder) = (self.plan, folder(slot, bin));
        writer.texts(&format!("{folder}/Transform"), &[lattices.x.name()])?;
        writer.texts(&format!("{folder}/QTransform"), &[lattices.scale.name()])?;
        let nodes @ [tau, first, second] = &lattices.axes.each_ref().map(|axis| axis.nodes());
        let range = |nodes: &[f64]| [nodes.len() as f64, nodes[0], nodes[nodes.len() - 1]];
        // The degrees of interpolation matter only to further fills.
        let degree = |count: usize| (count - 1).min(3) as f64;
        let a = if let Transform::F2 { a } = lattices.x { a } else { 5.0 };
        let (channels, is_dis) = (plan.channels.pairs.len(), plan.hadrons == 1);
        let parameters = [
            &range(first)[..],
            &range(second),
            &[degree(if is_dis { first.len() } else { first.len().min(second.len()) })],
            &range(tau),
            &[
                degree(tau.len()),
                a,
                channels as f64,
                0.0,
                0.0,
                1.0,
                is_dis.into(),
                DEFAULT_LAMBDA,
                0.0,
                0.0,
            ],
        ];
        writer.numbers(&format!("{folder}/Parameters"), &parameters.concat())?;

        // APPLgrid divides by the width of the bin, whatever its norm is here.
        let factor = plan.slots[slot].factor * (plan.edges[bin + 1] - plan.edges[bin])
            / self.header.bins[bin].norm;
        let mut by_channel = vec![Vec::new(); self.header.channels.len()];
        for row in self.rows.read(bin, &plan.slots[slot].orders)? {
            by_channel[row.channel].push((lattices.position(row.nodes), factor * row.weight));
        }
        partongrid_support::require_memory("an array of weights", 8 * lattices.size())
            .map_err(io::Error::other)?;
        let mut cube = vec![0.0; lattices.size()];
        for (index, sources) in plan.channels.sources.iter().enumerate() {
            cube.fill(0.0);
            for &(channel, factor) in sources {
                by_channel[channel]
                    .iter()
                    .for_each(|&(position, weight)| cube[position] += factor * weight);
            }
            writer.lists(
                &format!("{folder}/weight[{index}]"),
                false,
                &[&nodes[0], &nodes[1], &nodes[2], &cube],
            )?;
        }
        Ok(())
    }
}
