//! One bar on stderr for the whole run. It shows only in a terminal, and only once the work has
//! taken a while.

use std::io::IsTerminal;
use std::sync::LazyLock;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

const PATIENCE: Duration = Duration::from_millis(300);

static BAR: LazyLock<ProgressBar> = LazyLock::new(ProgressBar::hidden);

/// Removes the bar when it is dropped.
pub(crate) struct Guard;

pub(crate) fn start() -> Guard {
    show("working", 0, None);
    if std::io::stderr().is_terminal() {
        std::thread::spawn(|| {
            std::thread::sleep(PATIENCE);
            BAR.set_draw_target(ProgressDrawTarget::stderr());
            BAR.enable_steady_tick(Duration::from_millis(100));
        });
    }
    Guard
}

impl Drop for Guard {
    fn drop(&mut self) {
        BAR.finish_and_clear();
    }
}

/// Without a total, or once that is reached, only the message and the time show.
pub(crate) fn show(message: impl Into<String>, done: u64, total: Option<u64>) {
    let total = total.filter(|&total| done < total);
    let template = match total {
        Some(_) => "{wide_bar} {percent:>3}%  {msg}  {elapsed}",
        None => "{spinner} {msg}  {elapsed}",
    };
    if let Ok(style) = ProgressStyle::with_template(template) {
        BAR.set_style(style);
    }
    BAR.set_length(total.unwrap_or(0));
    BAR.set_position(done);
    BAR.set_message(message.into());
}

/// Takes the bar away while something is printed.
pub(super) fn suspend<T>(print: impl FnOnce() -> T) -> T {
    BAR.suspend(print)
}
