//! Applying operators that are in memory: our library, and the `pineappl` crate, which uses one thread.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{Cursor, Read};
use std::path::Path;

use partongrid::convolve::ndarray::{Array4, CowArray};
use partongrid::convolve::{Analysis, Inputs, Q2, ScaleFactors};
use partongrid::evolve::{Evolution, OperatorLayout, Operators};
use partongrid_support::yaml::{self, Node};
use partongrid_testkit::eko::PARTONS;
use pineappl::convolutions::ConvType;
use pineappl::evolution::{AlphasTable, OperatorSliceInfo};
use pineappl::pids::PidBasis;

use crate::Setting;
use crate::measure::{assert_agree, race};

/// The starting scale of every archive that is measured.
const START: f64 = 1.65 * 1.65;

/// The nodes of an archive, those at the start, and its operators by their squared scales.
type Contents = (Vec<f64>, Vec<f64>, Vec<(f64, Vec<f64>)>);

fn contents(path: &Path) -> Contents {
    let mut files = BTreeMap::new();
    for entry in tar::Archive::new(File::open(path).unwrap()).entries().unwrap() {
        let (mut entry, mut bytes) = (entry.unwrap(), Vec::new());
        entry.read_to_end(&mut bytes).unwrap();
        files.insert(
            entry.path().unwrap().display().to_string().split_once('/').unwrap().1.to_owned(),
            bytes,
        );
    }
    let document = |name: &str| {
        yaml::documents(str::from_utf8(&files[name]).unwrap()).unwrap().remove(0).unwrap()
    };
    let numbers = |list: &Node| {
        Vec::from_iter(
            list.items().unwrap().iter().map(|own| own.text().unwrap().parse::<f64>().unwrap()),
        )
    };
    let array = |name: &str| {
        let mut bytes = Vec::new();
        lz4_flex::frame::FrameDecoder::new(&files[name][..]).read_to_end(&mut bytes).unwrap();
        if name.contains(".npz") {
            let mut archive =
                zip::ZipArchive::new(Cursor::new(std::mem::take(&mut bytes))).unwrap();
            archive.by_name("operator.npy").unwrap().read_to_end(&mut bytes).unwrap();
        }
        Vec::from_iter(
            bytes[10 + usize::from(bytes[8])..]
                .as_chunks()
                .0
                .iter()
                .map(|&own| f64::from_le_bytes(own)),
        )
    };
    let metadata = document("metadata.yaml");
    let bases = metadata.get("bases").unwrap_or(&metadata);
    let [x, start] = ["targetgrid", "inputgrid"].map(|key| {
        numbers(bases.get(key).filter(|own| !own.is_nothing()).or(bases.get("xgrid")).unwrap())
    });
    if let Some(scales) = metadata.get("Q2grid") {
        return (x, start, vec![(numbers(scales)[0], array("operators.npy.lz4"))]);
    }
    let stems = files.keys().filter_map(|name| name.strip_suffix(".npz.lz4"));
    let operator = |stem| {
        (
            document(&format!("{stem}.yaml")).text_of("scale").parse().unwrap(),
            array(&format!("{stem}.npz.lz4")),
        )
    };
    (x, start, stems.map(operator).collect())
}

/// The seconds of PineAPPL, and ours on one thread and on two.
pub(crate) fn race_with(setting: &Setting, grid: &Path, archive: &Path, xif: f64) -> [f64; 3] {
    let ((x, start, arrays), member) = (contents(archive), &setting.members[0]);
    let is_rotated = archive.to_string_lossy().contains("v0.14");
    let evolution_ids = [22, 100, 21, 200, 203, 208, 215, 224, 235, 103, 108, 115, 124, 135];
    let (start_pids, pid_basis) =
        if is_rotated { (evolution_ids, PidBasis::Evol) } else { (PARTONS, PidBasis::Pdg) };

    let their_grid = pineappl::grid::Grid::read(File::open(grid).unwrap()).unwrap();
    let alphas =
        AlphasTable::from_grid(&their_grid, 1.0, &|q2| member.alphas().unwrap().at(Q2::new(q2)));
    let slices = Vec::from_iter(arrays.iter().map(|(fac1, array)| {
        let (pids0, pids1, x0, x1) = (start_pids.into(), PARTONS.into(), start.clone(), x.clone());
        let info = OperatorSliceInfo {
            fac0: START,
            pids0,
            x0,
            fac1: *fac1,
            pids1,
            x1,
            pid_basis,
            conv_type: ConvType::UnpolPDF,
        };
        (info, Array4::from_shape_vec((14, x.len(), 14, start.len()), array.clone()).unwrap())
    }));
    // PineAPPL takes squared logarithms to the first power, so those orders are left out on both sides.
    let mask = Vec::from_iter(their_grid.orders().iter().map(|own| own.logxif < 2));
    let mut theirs = None;
    let mut their_run = || {
        let slices = slices.iter().map(|(info, array)| {
            Ok::<_, std::io::Error>((info.clone(), CowArray::from(array.view())))
        });
        theirs = Some(their_grid.evolve(vec![slices], &mask, (1.0, xif, 1.0), &alphas).unwrap());
    };

    let mut layout = OperatorLayout::new(Q2::new(START), PARTONS, x.clone());
    (layout.start_x, layout.start_pids) = (start.clone(), start_pids.map(Into::into).into());
    let operators = [Operators::from_arrays(
        &layout,
        arrays.into_iter().map(|(q2, array)| (Q2::new(q2), array)),
    )
    .unwrap()];
    let our_grid = partongrid::open(grid).unwrap().grid().unwrap();
    let orders = (0..mask.len()).filter(|&id| mask[id]).map(partongrid::format::OrderId::new);
    let evolution = Evolution::new(&our_grid)
        .orders(orders)
        .coupling(member)
        .scale_factors(ScaleFactors::new(1.0, xif, 1.0).unwrap());
    let (mut ours, mut again) = (None, None);
    let two = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    let apply = || Some(evolution.apply(&operators).unwrap());
    let times = race([&mut their_run, &mut || ours = apply(), &mut || again = two.install(apply)]);

    let found = Analysis::new(&ours.unwrap()).convolve(&[Inputs::new(member)]).unwrap().nominal(0);
    let (mut theirs, central) = (theirs.unwrap().into_grid(), [ScaleFactors::CENTRAL]);
    theirs.rotate_pid_basis(PidBasis::Pdg);
    assert_agree(&found, &crate::library::theirs(&theirs, &setting.members[..1], &central));
    times
}
