//! `pineappl write`: each flag with its values, its help and what it does.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use Values::{Named, Optional, Switch};
use anyhow::{Context, Result, anyhow, bail, ensure};
use clap::{Arg, ArgAction, ArgMatches, Command, FromArgMatches};
use partongrid::Warnings;
use partongrid::convolve::Sets;
use partongrid::edit::Editor;
use partongrid::format::{Basis, BinId, Channel, ChannelId, OrderId};
use partongrid::stand_in::StandIn;
use partongrid_support::text::read_text;

use super::{check_output, open, save};
use crate::arguments::{id_range, number, numbers};
use crate::edges::edges;
use crate::output::telling;

/// Change a grid
///
/// The operations are applied in the order given. Everything counts from 0.
#[derive(clap::Args)]
pub(super) struct Args {
    /// The grid
    input: PathBuf,
    /// The grid to write
    output: PathBuf,
    #[command(flatten)]
    operations: Operations,
}

struct Flag {
    name: &'static str,
    values: Values,
    help: &'static str,
    apply: fn(&mut StandIn, &[String], &mut Warnings) -> Result<()>,
}

enum Values {
    /// So many values, with their names.
    Named(&'static [&'static str]),
    /// None, `=true` or `=false`.
    Switch,
    /// None, or one after `=`: its name and its default.
    Optional(&'static str, &'static str),
}

const FLAGS: &[Flag] = &[
    Flag {
        name: "cc",
        values: Named(&["IDX"]),
        help: "Conjugate the particle and the partons of a convolution",
        apply: |grid, values, said| edit(grid, said, |own| Ok(own.conjugate(id(&values[0])?)?)),
    },
    Flag {
        name: "dedup-channels",
        values: Optional("ULPS", "64"),
        help: "Join the channels whose weights agree to so many units in the last place",
        apply: |grid, values, said| {
            grid.dedup_channels(values[0].parse().context("expected a whole number")?, said)?;
            Ok(grid.join_empty_channels(said)?)
        },
    },
    Flag {
        name: "delete-bins",
        values: Named(&["BIN1-BIN2,..."]),
        help: "Delete these bins",
        apply: |grid, values, said| {
            let bins = existing(&values[0], "bin", grid.header().bins.len(), said)?;
            edit(grid, said, |own| Ok(own.delete_bins(bins.map(BinId::new))?))
        },
    },
    Flag {
        name: "delete-channels",
        values: Named(&["CH1-CH2,..."]),
        help: "Delete these channels",
        apply: |grid, values, said| {
            let channels = existing(&values[0], "channel", grid.header().channels.len(), said)?;
            edit(grid, said, |own| Ok(own.delete_channels(channels.map(ChannelId::new))?))
        },
    },
    Flag {
        name: "delete-orders",
        values: Named(&["O1-O2,..."]),
        help: "Delete these orders",
        apply: |grid, values, said| {
            let orders = existing(&values[0], "order", grid.header().orders.len(), said)?;
            edit(grid, said, |own| Ok(own.delete_orders(orders.map(OrderId::new))?))
        },
    },
    Flag {
        name: "delete-key",
        values: Named(&["KEY"]),
        help: "Delete a key of the metadata",
        apply: |grid, values, _| Ok(grid.set_key(&values[0], None)?),
    },
    Flag {
        name: "div-bin-norm-dims",
        values: Named(&["DIM1,..."]),
        help: "Divide each norm by the bin's widths in these observables",
        apply: divide_norms,
    },
    Flag {
        name: "fix-convolution",
        values: Named(&["IDX:CONV_FUN"]),
        help: "Carry out one convolution with a set",
        apply: |grid, values, said| {
            let (index, name) = values[0].split_once(':').context("expected IDX:SET")?;
            let sets = Sets::open(name)?;
            let [member] = Vec::from_iter(sets.members())[..] else { bail!("expected one set") };
            Ok(grid.fix_convolution(id(index)?, member, 1.0, said)?)
        },
    },
    Flag {
        name: "merge-bins",
        values: Named(&["BIN1-BIN2,..."]),
        help: "Make each range one bin",
        apply: |grid, values, said| {
            let mut ranges = ranges(&values[0])?;
            ranges.sort_by_key(|range| *range.start());
            ensure!(ranges.is_sorted_by(|a, b| a.end() < b.start()), "the ranges share bins");
            Ok(ranges.into_iter().rev().try_for_each(|range| grid.merge_bins(range, said))?)
        },
    },
    Flag {
        name: "merge-channel-factors",
        values: Switch,
        help: "Move each channel's smallest factor into its weights",
        apply: |grid, _, said| Ok(grid.absorb_factors(said)?),
    },
    Flag {
        name: "mul-bin-norm",
        values: Named(&["NORM"]),
        help: "Multiply each norm by a factor",
        apply: |grid, values, said| {
            edit(grid, said, |own| Ok(own.scale_norms(number(&values[0])?)?))
        },
    },
    Flag {
        name: "optimize",
        values: Switch,
        help: "Add mirror channels together if the beams are the same, and drop what is empty",
        apply: optimize,
    },
    Flag {
        name: "optimize-fk-table",
        values: Named(&["OPTIMI"]),
        help: "Join the channels of an FK table that are equal by an assumption such as Nf4Ind",
        apply: |grid, values, said| {
            edit(grid, said, |own| Ok(own.assume_flavours(values[0].parse()?)?))?;
            optimize(grid, values, said)
        },
    },
    Flag {
        name: "repair",
        values: Switch,
        help: "Has no effect, since reading a grid repairs it",
        apply: |_, _, _| Ok(()),
    },
    Flag {
        name: "rewrite-channel",
        values: Named(&["IDX", "CHAN"]),
        help: "Give a channel other terms, as in '1 * (2, -2) + 0.25 * (1, -1)'",
        apply: |grid, values, said| {
            // PineAPPL has a + between all terms, also before a negative factor.
            let terms = values[1].split_whitespace().collect::<String>().replace(")+-", ")-");
            let terms = terms.parse::<Channel>()?.terms;
            let count = grid.header().descriptor.convolutions.len();
            let channel = Basis::to_channels([terms], count)?.remove(0);
            edit(grid, said, |own| {
                Ok(own.rewrite_channel(ChannelId::new(id(&values[0])?), channel)?)
            })
        },
    },
    Flag {
        name: "rewrite-order",
        values: Named(&["IDX", "ORDER"]),
        help: "Give an order other powers, as in as1a2lf1",
        apply: |grid, values, said| {
            let (id, order) = (OrderId::new(id(&values[0])?), values[1].parse()?);
            edit(grid, said, |own| Ok(own.rewrite_order(id, order)?))
        },
    },
    Flag {
        name: "rotate-pid-basis",
        values: Named(&["BASIS"]),
        help: "Write the channels in the basis PDG or EVOL",
        apply: |grid, values, _| {
            grid.basis = match values[0].to_uppercase().as_str() {
                "PDG" => Basis::Pdg,
                "EVOL" => Basis::Evolution,
                _ => bail!("expected PDG or EVOL"),
            };
            Ok(())
        },
    },
    Flag {
        name: "scale",
        values: Named(&["SCALE"]),
        help: "Multiply the grid by a factor",
        apply: |grid, values, said| edit(grid, said, |own| Ok(own.scale(number(&values[0])?)?)),
    },
    Flag {
        name: "scale-by-bin",
        values: Named(&["BIN1,BIN2,..."]),
        help: "Multiply each bin by its own factor",
        apply: |grid, values, said| {
            let (factors, bins) = (numbers(&values[0])?, grid.header().bins.len());
            let miscount =
                || format!("--scale-by-bin has {} factors for {bins} bins", factors.len());
            said.add((factors.len() != bins).then(miscount));
            Ok(grid.scale_by_bin(&factors, said)?)
        },
    },
    Flag {
        name: "scale-by-order",
        values: Named(&["AS,A,LR,LF,LA"]),
        help: "Multiply each order by five factors, each to the order's power of a coupling or logarithm",
        apply: |grid, values, said| {
            let bases = numbers(&values[0])?.try_into();
            let bases =
                bases.map_err(|_| anyhow!("expected five factors: as, a, lr, lf and la"))?;
            Ok(grid.scale_by_order(bases, 1.0, said)?)
        },
    },
    Flag {
        name: "set-bins",
        values: Named(&["LIMITS"]),
        help: "New edges, as in 0,1,2 or '0,1,2;10,20,30|:1'; norms become the volumes",
        apply: |grid, values, said| {
            let edges = edges(&values[0])?;
            said.add(edges.surplus);
            Ok(grid.set_bins(edges.bins, said)?)
        },
    },
    Flag {
        name: "set-key-value",
        values: Named(&["KEY", "VALUE"]),
        help: "Set a key of the metadata",
        apply: |grid, values, _| Ok(grid.set_key(&values[0], Some(&values[1]))?),
    },
    Flag {
        name: "set-key-file",
        values: Named(&["KEY", "FILE"]),
        help: "Set a key to the text of a file",
        apply: |grid, values, _| {
            let path = values[1].as_ref();
            let is_empty = std::fs::metadata(path).is_ok_and(|own| own.is_file() && own.len() == 0);
            let text = if is_empty { String::new() } else { read_text(path)? };
            Ok(grid.set_key(&values[0], Some(&text))?)
        },
    },
    Flag {
        name: "split-channels",
        values: Switch,
        help: "Make each term a channel of its own",
        apply: |grid, _, said| Ok(grid.split_channels(said)?),
    },
    Flag {
        name: "upgrade",
        values: Switch,
        help: "Has no effect, since the latest file version is always written",
        apply: |_, _, _| Ok(()),
    },
];

fn edit(
    grid: &mut StandIn,
    warnings: &mut Warnings,
    change: impl FnOnce(&mut Editor) -> Result<()>,
) -> Result<()> {
    let argument = |error| partongrid::Error::argument(format_args!("{error:#}"));
    Ok(grid.edit(warnings, |editor| change(editor).map_err(argument))?)
}

fn id(text: &str) -> Result<usize> {
    text.trim().parse().ok().with_context(|| format!("{text:?} is not a number from 0"))
}

fn ranges(text: &str) -> Result<Vec<RangeInclusive<usize>>> {
    text.split(',').map(|range| id_range(range).map_err(|cause| anyhow!(cause))).collect()
}

/// The ids in `text` that are below `count`. PineAPPL passes over the others.
fn existing(
    text: &str,
    what: &str,
    count: usize,
    warnings: &mut Warnings,
) -> Result<impl Iterator<Item = usize> + use<>> {
    let ranges = ranges(text)?;
    let beyond = ranges.iter().map(|range| *range.end()).find(|&id| id >= count);
    warnings
        .add(beyond.map(|id| format!("there is no {what} {id} to delete; the grid has {count}")));
    Ok((0..count).filter(move |id| ranges.iter().any(|range| range.contains(id))))
}

fn divide_norms(grid: &mut StandIn, values: &[String], warnings: &mut Warnings) -> Result<()> {
    let mut bins = grid.header().bins.clone();
    for text in values[0].split(',') {
        let (index, count) = (id(text)?, grid.header().observable_count());
        ensure!(
            index < count,
            "there is no observable {index}; the grid has {count}, counted from 0"
        );
        bins.iter_mut().for_each(|bin| bin.norm /= bin.edges[index].high - bin.edges[index].low);
    }
    Ok(grid.set_bins(bins, warnings)?)
}

fn optimize(grid: &mut StandIn, _: &[String], warnings: &mut Warnings) -> Result<()> {
    let descriptor = &grid.header().descriptor;
    if descriptor
        .beams()
        .is_some_and(|[a, b]| descriptor.convolutions[a] == descriptor.convolutions[b])
    {
        grid.fold_beams(warnings)?;
    }
    grid.join_proportional_channels(warnings)?;
    edit(grid, warnings, |editor| Ok(editor.shrink()?))
}

/// The flags that were given, with their values, in the order of the command line.
struct Operations(Vec<(&'static Flag, Vec<String>)>);

impl clap::Args for Operations {
    fn augment_args(command: Command) -> Command {
        command.args(FLAGS.iter().map(|flag| {
            let arg = Arg::new(flag.name).long(flag.name).help(flag.help).action(ArgAction::Append);
            let optional = |arg: Arg, name: &'static str, default: &'static str| {
                arg.value_name(name)
                    .num_args(0..=1)
                    .require_equals(true)
                    .default_missing_value(default)
            };
            match flag.values {
                Named(names) => (arg.value_names(names).num_args(names.len()))
                    .allow_hyphen_values(true)
                    .short((flag.name == "scale").then_some('s')),
                Switch => optional(arg, "ENABLE", "true").value_parser(["true", "false"]),
                Optional(name, default) => optional(arg, name, default),
            }
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Operations {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut given = Vec::new();
        for flag in FLAGS {
            let mut places = matches.indices_of(flag.name).into_iter().flatten();
            for values in matches.get_occurrences::<String>(flag.name).into_iter().flatten() {
                let values = Vec::from_iter(values.cloned());
                let place = places.by_ref().take(values.len()).last();
                if !(matches!(flag.values, Switch) && values == ["false"]) {
                    given.push((place, flag, values));
                }
            }
        }
        given.sort_by_key(|&(place, ..)| place);
        Ok(Self(given.into_iter().map(|(_, flag, values)| (flag, values)).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|operations| *self = operations)
    }
}

impl Args {
    pub(super) fn run(self) -> Result<()> {
        check_output(&self.output)?;
        let mut grid = open(&self.input)?;
        for (flag, values) in &self.operations.0 {
            telling(|warnings| (flag.apply)(&mut grid, values, warnings))
                .with_context(|| format!("{}: --{}", self.input.display(), flag.name))?;
        }
        save(grid, &self.output)
    }
}
