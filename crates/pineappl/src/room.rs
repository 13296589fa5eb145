use crate::Fault;

/// The most that is held in memory before a temporary file is used.
pub(crate) const MAX_BYTES: usize = 64 << 20;

/// Does `work`, which is told how many bytes it may hold in memory. If its temporary file fails, it is done
/// again with all in memory, so that a job on a machine without room for such files does not fail at its end.
pub(crate) fn with_room<T>(work: impl Fn(usize) -> Result<T, Fault>) -> Result<T, Fault> {
    match work(MAX_BYTES) {
        Err(Fault::Temporary(_)) => work(usize::MAX),
        result => result,
    }
}
