use std::cell::Cell;
use std::sync::{Arc, Mutex, PoisonError};

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::Error;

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

pub(crate) fn pool() -> Result<Arc<ThreadPool>, Error> {
    with_pools(|own| {
        while own.pools.len() <= DEPTH.get() {
            let pool = ThreadPoolBuilder::new().num_threads(own.threads).build();
            let fail = |error| {
                Error::argument(format_args!("cannot start threads ({error}); ask for fewer"))
            };
            own.pools.push(Arc::new(pool.map_err(fail)?));
        }
        Ok(own.pools[DEPTH.get()].clone())
    })
}

/// Sets the number of threads for later calls. Zero means one for each core, unless `RAYON_NUM_THREADS` is set.
pub fn set(threads: usize) -> Result<(), Error> {
    if threads > 1024 {
        return Err(Error::argument(format_args!("{threads} threads; the limit is 1024")));
    }
    with_pools(|own| (own.threads, own.pools) = (threads, Vec::new()));
    Ok(())
}

/// Does work on the library's own threads, and waits for it.
pub fn run<T: Send>(work: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
    pool()?.install(work)
}
