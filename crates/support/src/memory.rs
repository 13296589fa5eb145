//! A failed allocation ends the process, so large ones are asked for first.

/// Less than this is taken for granted.
const SMALL: usize = 16 << 20;

/// Fails unless the system would give so many more bytes now. The message says that `what` needs them.
pub fn require_memory(what: impl std::fmt::Display, bytes: usize) -> Result<(), String> {
    let mut trial = Vec::<u8>::new();
    if bytes < SMALL || std::hint::black_box(&mut trial).try_reserve_exact(bytes).is_ok() {
        std::hint::black_box(&trial);
        return Ok(());
    }
    Err(format!("{what} needs {} MiB of memory, which this process cannot get", bytes >> 20))
}
