//! Answers to what is typed from the habit of PineAPPL's command line.

use clap::error::{ContextKind, ErrorKind};

const OURS: &[(&str, &str)] = &[
    ("read", "`info`"),
    ("write", "`edit`"),
    ("subgrids", "`info --nodes` or `info --sizes`"),
    ("analyze", "`channels --relative-to lo`"),
    ("--conv-fun", "nothing, or --vary N, which counts from 1"),
    ("--scale-env", "--scales N"),
    ("--scale-cov", "--scales N --scale-error symmetric"),
    ("--scale-abs", "`convolve --scales N --each-scale`"),
    ("--normalize", "--relative-to"),
    ("--use-alphas-from", "--alphas-from N, which counts from 1"),
    ("--allow-extrapolation", "nothing, since that is the default of --out-of-range"),
    ("--digits-abs", "--digits N, which counts the one before the point too"),
    ("--digits-rel", "--decimals N"),
    ("--optimize", "--fold-beams --shrink"),
    ("--merge-bins", "--join-bins"),
    ("--scale-by-bin", "--scale-bins"),
    ("--scale-by-order", "--scale-powers a1=F, or --scale-orders as1a2=F"),
    ("--mul-bin-norm", "--scale-norms"),
    ("--div-bin-norm-dims", "--divide-norms N, which counts from 1"),
    ("--cc", "--conjugate N, which counts from 1"),
    ("--merge-channel-factors", "--absorb-factors"),
    ("--set-key-value", "--set-key KEY=TEXT"),
    ("--dont-sort", "--by-id"),
    ("--rotate-pid-basis", "`export --evolution-basis`"),
    ("--repair", "nothing, since reading a grid repairs it"),
    ("--upgrade", "`import`"),
    ("--optimize-fk-table", "--assume-flavours"),
    ("--fk-table", "`info`, which lists the fixed scales of an FK table"),
    ("--fk-table-fac0", "`info --nodes`"),
    ("--fk-table-frg0", "`info --nodes`"),
];

/// In place of a guess by spelling, which would lead to something else.
pub(crate) fn answer(error: &clap::Error) -> Option<String> {
    let word = match error.kind() {
        ErrorKind::UnknownArgument => error.get(ContextKind::InvalidArg)?.to_string(),
        ErrorKind::InvalidSubcommand => error.get(ContextKind::InvalidSubcommand)?.to_string(),
        _ => return None,
    };
    let (_, ours) = OURS.iter().find(|(theirs, _)| *theirs == word)?;
    Some(format!("for PineAPPL's {word}, use {ours}"))
}
