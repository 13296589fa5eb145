//! The time and the memory of commands on large made-up grids.

use std::path::Path;

use partongrid_format::{
    Bin, BinId, ChannelId, EntriesBuilder, GridWriter, Header, OrderId, Q2, SubgridKey,
    WriteOptions,
};
use partongrid_interp::nodes;
use partongrid_testkit::events;

use crate::commands::gridtool;
use crate::measure::{print_heading, rounded, watch};
use crate::{SET, Setting};

/// In each of the six subgrids of a bin.
const ROWS: usize = 20_000;

/// On nodes, a subgrid has 20 scales × 25 × 40 momentum fractions.
fn generate(path: &Path, entries: usize, is_exact: bool, seed: u64) {
    let mut parts = events::header().into_parts();
    let axes = parts.descriptor.interpolation.take().unwrap();
    let [q2, x] = [&axes.q2[0], &axes.x[0]].map(|axis| nodes(axis).unwrap());
    let subgrids = entries.div_ceil(ROWS);
    parts.bins =
        (0..subgrids.div_ceil(6)).map(|bin| Bin::between(bin as f64, bin as f64 + 1.0)).collect();
    let header = Header::new(parts).unwrap();

    let mut writer =
        GridWriter::create(path, &header, &WriteOptions::new().overwrite(true)).unwrap();
    let (mut builder, mut rng) = (EntriesBuilder::new(&header), fastrand::Rng::with_seed(seed));
    for index in 0..subgrids {
        let key = SubgridKey::new(
            BinId::new(index / 6),
            OrderId::new(index / 3 % 2),
            ChannelId::new(index % 3),
        );
        for row in 0..ROWS.min(entries - index * ROWS) {
            let (q2, x) = match is_exact {
                true => (
                    1e2 * 1e4_f64.powf((row as f64 + rng.f64()) / ROWS as f64),
                    [(); 2].map(|()| 1e-4_f64.powf(rng.f64())),
                ),
                false => (q2[row / 1000], [x[20 + row / 40 % 25], x[10 + row % 40]]),
            };
            builder.push(key, &[Q2::new(q2)], &x, rng.f64() - 0.1).unwrap();
        }
        writer.write(&builder.finish().unwrap()).unwrap();
    }
    writer.finish().unwrap();
}

pub(crate) fn run(setting: &Setting) {
    let commands: [(&str, &str); 10] = [
        ("validate", "validate a.pgrid"),
        ("convolve", &format!("convolve a.pgrid {SET}")),
        ("uncert", &format!("uncert a.pgrid {SET}")),
        ("copy", "copy a.pgrid c.pgrid --force"),
        ("diff", "diff a.pgrid c.pgrid"),
        ("merge", "merge a.pgrid b.pgrid -o c.pgrid --force"),
        ("edit, scaling", "edit a.pgrid c.pgrid --force --scale 2 --keep-bits 24"),
        ("edit, sorting", "edit a.pgrid c.pgrid --force --fold-beams --shrink"),
        ("export", "export a.pgrid c.pineappl.lz4 --force"),
        ("import", "import c.pineappl.lz4 c.pgrid --force"),
    ];
    let (mut names, mut rows) = (Vec::new(), commands.map(|_| Vec::new()));
    for (name, entries, is_exact) in [
        ("one entry", 1, false),
        ("5 million entries", 5_000_000, false),
        ("50 million entries", 50_000_000, false),
        ("1 million exact tuples", 1_000_000, true),
        ("10 million exact tuples", 10_000_000, true),
    ] {
        for (seed, file) in (0..).zip(["a.pgrid", "b.pgrid"]) {
            generate(&setting.folder.path().join(file), entries, is_exact, seed);
        }
        names.push(name);
        for ((_, line), cells) in commands.iter().zip(&mut rows) {
            // A PineAPPL file has no room for so many exact tuples.
            if is_exact && line.contains(".pineappl") {
                cells.push(String::new());
                continue;
            }
            let words = Vec::from_iter(line.split(' '));
            let mut command = gridtool(setting, words[0]);
            let [seconds, peak] = watch(command.args(&words[1..]).current_dir(&setting.folder));
            cells.push(format!("{} s, {peak:.0} MiB", rounded(seconds)));
        }
    }
    print_heading("command", &names);
    for ((name, _), cells) in commands.iter().zip(rows) {
        println!("| {name} | {} |", cells.join(" | "));
    }
}
