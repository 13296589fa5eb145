//! Fills, writes, merges, edits, convolves, compares and draws a grid.

use std::error::Error;
use std::path::Path;

use partongrid_convolve::{
    Analysis, ConfidenceLevel, CouplingFn, DensityFn, Fit, Inputs, Options, OrderSelector,
    PreparedGrid, ScaleFactors, Selection, Sets,
};
use partongrid_data::{Attach, Compare, DataTable};
use partongrid_edit::{Diff, Editor, Merger, Weight};
use partongrid_format::{BinId, ChannelId, Grid, GridReader, OrderId, Pid, Q2, WriteOptions};
use partongrid_interp::{Event, Filler, read_setup};
use partongrid_plot::Plot;

#[track_caller]
fn close(found: &[f64], expected: &[f64]) {
    assert_eq!(found.len(), expected.len());
    assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-9), "{found:?}");
}

pub(crate) fn run(release: &Path, scratch: &Path) -> Result<(), Box<dyn Error>> {
    let mut filler = Filler::new(&read_setup(release.join("programs/setup.toml"))?)?;
    for (mass, order, channel, weight) in
        [(1.0, 0, 0, 4.0), (2.5, 0, 0, 1.0), (2.5, 1, 1, 5.0), (2.5, 2, 1, 5.0)]
    {
        let (observables, q2) = ([mass], [Q2::new(100.0)]);
        let event = Event::new(&observables, &q2, &[0.5, 0.25]);
        filler.fill(OrderId::new(order), ChannelId::new(channel), event, weight)?;
    }
    let (grid, path) = (filler.finish()?, scratch.join("run.pgrid.zip"));
    grid.write(&path, &WriteOptions::new().overwrite(true))?;
    assert!(partongrid_format::validate(&path).is_valid());
    assert_eq!(Diff::new().structure(&grid, &Grid::read(&path)?), []);
    assert_eq!(grid.header().bins[1].edges[0].high, 3.0);

    let stored = GridReader::open(&path)?;
    let sets = Sets::open(&release.join("Flat").to_string_lossy())?;
    let analysis = Analysis::new(&stored);
    close(&analysis.convolve(&[sets.inputs()])?.nominal(0), &[4.0, 3.0]);
    close(&[analysis.uncertainties(&sets, ConfidenceLevel::ONE_SIGMA)?.pdf()[0].plus], &[0.84]);
    let lo = Selection::all().orders(["lo".parse::<OrderSelector>()?]).bins([BinId::new(1)]);
    close(&analysis.with_selection(lo).convolve(&[sets.inputs()])?.nominal(0), &[2.0]);

    let (density, alphas) = (DensityFn::new(Pid::PROTON, |_, _, _| 0.5), CouplingFn::new(|_| 0.1));
    let band = Options::new().scale_factors(ScaleFactors::CENTRAL.band(7, grid.header())?);
    let prepared = PreparedGrid::new(&grid)?;
    let found = prepared.convolve(&[Inputs::new(&density).with_coupling(&alphas)], &band)?;
    close(&[found.values()[[0, 0, 1]], found.envelope(0)[1].plus], &[3.0, 4_f64.ln()]);

    let mut fit = Fit::new(&prepared, 1, ScaleFactors::CENTRAL)?;
    let xf = vec![0.5; fit.functions()[0].points.len() * fit.functions()[0].pids.len()];
    let (alphas, mut values) = (vec![0.1; fit.alphas_scales().len()], [0.0; 2]);
    fit.predict(&[&xf], &alphas, &mut values)?;
    close(&values, &[4.0, 3.0]);

    let mut merger = Merger::sum();
    merger.add("in memory", &grid, &Weight::ONE)?;
    merger.add("stored", &stored, &Weight::All(2.0))?;
    let mut editor = Editor::new(&merger.finish()?.0);
    editor.scale(0.5)?;
    editor.join_bins(&[BinId::new(0)..=BinId::new(1)])?;
    editor.fold_beams()?;
    editor.shrink()?;
    close(&Analysis::new(&editor.finish()?.0).convolve(&[sets.inputs()])?.nominal(0), &[5.5]);

    let table = DataTable::read(release.join("programs/data.yaml"), None)?;
    let header = Attach::new().apply(grid.header(), &table)?.header;
    let measured = Grid::new(header, [grid.entries().clone()])?;
    close(&[Compare::new().apply(&Analysis::new(&measured), &sets)?.chi2], &[5.0]);
    let figures = Plot::new().title("A toy").distribution(&Analysis::new(&measured), &[sets])?;
    assert!(figures.svg(0).contains("A toy"));
    Ok(())
}
