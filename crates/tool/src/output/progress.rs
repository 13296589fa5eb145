use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// A bar on stderr that shows only in a terminal, and goes when it is dropped. Without a length it
/// shows only its message.
pub(crate) fn progress(length: Option<u64>) -> ProgressBar {
    let template = if length.is_some() {
        "{wide_bar} {percent:>3}%  {msg}  {eta} left"
    } else {
        "{spinner} {msg}"
    };
    let bar = length
        .map_or_else(ProgressBar::new_spinner, ProgressBar::new)
        .with_finish(ProgressFinish::AndClear);
    bar.with_style(
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()),
    )
}
