//! Does tasks on several threads, and takes their results in sequence, so that the number of threads changes no digit.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

/// Tells the other threads not to wait for one that has panicked.
struct Alarm<'a>(&'a AtomicBool);

impl Drop for Alarm<'_> {
    fn drop(&mut self) {
        self.0.fetch_or(std::thread::panicking(), Ordering::Relaxed);
    }
}

/// Does `work` for each task with one of the `rooms`, and then hands both to `take`. With one room, all is done on
/// this thread. `work` must not wait for other threads. Tasks that stand together should take about as long.
pub(super) fn in_turns<T: Sync, R: Send>(
    tasks: &[T],
    rooms: &mut [R],
    work: &(dyn Fn(&T, &mut R) + Sync),
    take: &mut (dyn FnMut(&T, &R) + Send),
) {
    if let [room] = rooms {
        for task in tasks {
            work(task, room);
            take(task, room);
        }
        return;
    }
    let (next, turn, has_failed) =
        (AtomicUsize::new(0), AtomicUsize::new(0), AtomicBool::new(false));
    let take = Mutex::new(take);
    rooms.par_iter_mut().with_max_len(1).for_each(|room| {
        let _alarm = Alarm(&has_failed);
        loop {
            let number = next.fetch_add(1, Ordering::Relaxed);
            let Some(task) = tasks.get(number) else { return };
            work(task, room);
            // The task before is running, and waking from sleep would take longer than the rest of it.
            while turn.load(Ordering::Acquire) < number {
                if has_failed.load(Ordering::Relaxed) {
                    return;
                }
                std::thread::yield_now();
            }
            take.lock().unwrap_or_else(PoisonError::into_inner)(task, room);
            turn.store(number + 1, Ordering::Release);
        }
    });
}
