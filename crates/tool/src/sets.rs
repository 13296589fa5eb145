//! Loads the sets named on the command line.

use anyhow::{anyhow, bail};
use partongrid_lhapdf::{Error, Member, SearchPath};

/// The members that an argument such as `A,B/3` names.
pub(crate) fn load(argument: &str) -> anyhow::Result<Vec<Member>> {
    let search = SearchPath::from_env();
    // A path may itself hold a comma.
    let names: Vec<&str> = match argument.contains(',') && search.find(argument).is_err() {
        true => argument.split(',').map(str::trim).collect(),
        false => vec![argument],
    };
    if names.contains(&"") {
        bail!("{argument:?} has an empty name where a set is expected");
    }
    let member = |name: &str| match search.find(name) {
        Ok((set, member)) => Ok(set.member(member.unwrap_or(0))?),
        Err(error @ Error::NotFound { .. })
            if ["+p", "+f", "+pf", "+fp"].iter().any(|suffix| name.ends_with(suffix)) =>
        {
            Err(anyhow!(
                "{error}. Leave out PineAPPL's suffix: the grid says what each set is used as"
            ))
        }
        Err(error) => Err(error.into()),
    };
    names.into_iter().map(member).collect()
}
