//! The rules on the names and sizes of the files that a grid holds.

use crate::findings::Findings;
use crate::limits;
use crate::rule::Rule;
use crate::table_name::Table;

/// Whether a file is what desktops and editors leave behind, and so no part of the grid.
pub(crate) fn is_litter(name: &str) -> bool {
    name.split('/').any(|part| {
        (part.starts_with('.') && part != "." && part != "..")
            || ["__MACOSX", "Thumbs.db", "desktop.ini"].contains(&part)
    })
}

/// Whether a name is a plain relative path; reports it if not.
pub(crate) fn check_file_name(name: &str, report: &mut Findings) -> bool {
    let is_plain = name.split('/').all(|part| !matches!(part, "" | "." | ".."))
        && !name.contains(|c: char| c.is_control() || c == '\\' || c == ':')
        && !is_litter(name);
    if !is_plain {
        report.add(Rule::FileName, None, format!("{name:?} is not a plain name inside the grid"));
    }
    is_plain
}

pub(crate) fn file_count_is_within_limit(count: usize, report: &mut Findings) -> bool {
    if count > limits::FILES {
        report.add(Rule::Limit, None, format!("there are more than {} files", limits::FILES));
    }
    count <= limits::FILES
}

/// Whether the files beside the tables are few and small enough.
pub(crate) fn further_files(count: usize, bytes: u64, report: &mut Findings) -> bool {
    let (most, most_bytes) = (limits::FILES - Table::COMMON.len(), limits::FURTHER_BYTES);
    let within = count <= most && bytes <= most_bytes;
    if !within {
        let message = format!(
            "{count} files of {bytes} bytes beside the tables; the limits are {most} and {most_bytes}"
        );
        report.add(Rule::Limit, None, message);
    }
    within
}
