//! The threads of a library that lives in someone else's process.
//!
//! Rayon's global pool will not do there. After a `fork` its threads are gone, and the child would
//! wait for them for ever. And a callback may call the library again while they all wait for it.

use std::cell::Cell;
use std::sync::{Arc, Mutex, PoisonError};

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::Failure;

struct Pools {
    process: u32,
    /// Zero for one on each core.
    threads: usize,
    /// By the depth of the callbacks that they are for.
    pools: Vec<Arc<ThreadPool>>,
}

static POOLS: Mutex<Pools> = Mutex::new(Pools { process: 0, threads: 0, pools: Vec::new() });

thread_local! {
    pub(crate) static DEPTH: Cell<usize> = const { Cell::new(0) };
}

fn with_pools<T>(work: impl FnOnce(&mut Pools) -> T) -> T {
    let mut own = POOLS.lock().unwrap_or_else(PoisonError::into_inner);
    if std::mem::replace(&mut own.process, std::process::id()) != own.process {
        std::mem::forget(std::mem::take(&mut own.pools));
    }
    work(&mut own)
}

pub(crate) fn pool() -> Result<Arc<ThreadPool>, Failure> {
    with_pools(|own| {
        while own.pools.len() <= DEPTH.get() {
            let pool = ThreadPoolBuilder::new().num_threads(own.threads).build();
            let fail = |error| {
                Failure::argument(format_args!("cannot start threads ({error}); ask for fewer"))
            };
            own.pools.push(Arc::new(pool.map_err(fail)?));
        }
        Ok(own.pools[DEPTH.get()].clone())
    })
}

/// For later calls. Zero means one for each core, unless `RAYON_NUM_THREADS` is set.
pub fn set(threads: usize) -> Result<(), Failure> {
    if threads > 1024 {
        return Err(Failure::argument(format_args!("{threads} threads; the limit is 1024")));
    }
    with_pools(|own| (own.threads, own.pools) = (threads, Vec::new()));
    Ok(())
}

/// Does work that may use several threads.
pub fn run<T: Send>(work: impl FnOnce() -> Result<T, Failure> + Send) -> Result<T, Failure> {
    pool()?.install(work)
}
