//! Grids and sets small enough to check by hand.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use partongrid_format::*;

/// The bin, order and channel; the scales; the momentum fractions; the weight.
pub type Row<'a> = ([usize; 3], &'a [f64], &'a [f64], f64);

/// A grid of these parts and rows.
pub fn grid(parts: HeaderParts, rows: &[Row<'_>]) -> Grid {
    let header = Header::new(parts).expect("a valid header");
    let mut builder = EntriesBuilder::new(&header);
    for &([bin, order, channel], q2, x, weight) in rows {
        let key = SubgridKey::new(BinId::new(bin), OrderId::new(order), ChannelId::new(channel));
        builder
            .push(key, &q2.iter().copied().map(Q2::new).collect::<Vec<_>>(), x, weight)
            .expect("the header's shape");
    }
    Grid::new(header, [builder.finish().expect("valid entries")])
        .expect("entries made for the header")
}

/// One bin of norm 1, one order without αs, a PDF of each of `particles`, and a channel of one
/// term for each of `channels`.
pub fn parts(particles: &[i32], channels: &[&[i32]]) -> HeaderParts {
    let convolutions =
        particles.iter().map(|&particle| Convolution::pdf(Pid::new(particle))).collect();
    let channels =
        channels.iter().map(|pids| Channel::new([Term::new(1.0, pids.iter().copied())])).collect();
    HeaderParts::new(
        Descriptor::new(convolutions, Scales::single()),
        vec![Bin::between(0.0, 1.0)],
        vec![Order::new(0, 0)],
        channels,
    )
}

/// The worked example of the specification.
pub fn worked_example() -> Grid {
    let mut parts = parts(&[2212, 2212], &[&[2, -2], &[21, 2]]);
    parts.channels[0].terms.push(Term::new(0.5, [1, -1]));
    parts.bins = vec![Bin::between(0.0, 2.0), Bin::between(2.0, 3.0)];
    parts.orders = vec![Order::new(0, 2), Order::new(1, 2), Order::new(1, 2).with_logs(0, 1, 0)];
    parts.metadata.insert(
        "description".to_owned(),
        "TOY: the worked example of the specification".to_owned(),
    );
    let rows: [Row<'_>; 4] = [
        ([0, 0, 0], &[100.0], &[0.1, 0.2], 3.0),
        ([0, 1, 1], &[100.0], &[0.1, 0.5], 4.0),
        ([0, 2, 1], &[100.0], &[0.1, 0.5], -1.0),
        ([1, 0, 0], &[400.0], &[0.5, 0.5], 2.0),
    ];
    grid(parts, &rows)
}

/// The text of a member: `header`, then a block for each list of Q knots. `xfx` takes the parton,
/// x and Q².
pub fn member_text(
    header: &str,
    x: &[f64],
    blocks: &[&[f64]],
    pids: &[i32],
    xfx: impl Fn(i32, f64, f64) -> f64,
) -> String {
    fn line<T>(items: &[T], word: impl Fn(&T) -> String) -> String {
        items.iter().map(word).collect::<Vec<_>>().join(" ")
    }

    let mut text = format!("{header}Format: lhagrid1\n---\n");
    for q in blocks {
        let _ = writeln!(
            text,
            "{}\n{}\n{}",
            line(x, |x| format!("{x:e}")),
            line(q, |q| format!("{q:e}")),
            line(pids, i32::to_string)
        );
        for (&x, &q) in x.iter().flat_map(|x| q.iter().map(move |q| (x, q))) {
            let _ = writeln!(text, "{}", line(pids, |&pid| format!("{:e}", xfx(pid, x, q * q))));
        }
        text += "---\n";
    }
    text
}

/// A member with partons ±2 and 21 on x from 1e-3 and Q from 2 to 1000 GeV.
pub fn simple_member(header: &str, xfx: impl Fn(i32, f64, f64) -> f64) -> String {
    member_text(
        header,
        &[1e-3, 1e-2, 0.1, 0.3, 0.6, 1.0],
        &[&[2.0, 5.0, 20.0, 100.0, 1000.0]],
        &[-2, 2, 21],
        xfx,
    )
}

/// The keys for an αs that has this value at every scale.
pub fn constant_alphas(value: f64) -> String {
    format!(
        "AlphaS_Type: ipol\nAlphaS_Qs: [1, 10, 100, 10000]\nAlphaS_Vals: [{value}, {value}, {value}, {value}]\n"
    )
}

/// Writes a set into `folder`, and returns its own folder. `NumMembers` is added to `info` unless
/// it is there.
pub fn write_set(folder: &Path, name: &str, info: &str, members: &[String]) -> PathBuf {
    let set = folder.join(name);
    std::fs::create_dir_all(&set).expect("a writable folder");
    let write =
        |file: String, text: &str| std::fs::write(set.join(file), text).expect("a writable folder");
    let count = if info.contains("NumMembers") {
        String::new()
    } else {
        format!("NumMembers: {}\n", members.len())
    };
    write(format!("{name}.info"), &format!("{count}{info}"));
    for (number, text) in members.iter().enumerate() {
        write(format!("{name}_{number:04}.dat"), text);
    }
    set
}
