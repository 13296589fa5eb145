/// Runs a closure compiled for the widest vectors that the processor has. The closure, and all
/// that it calls in its loops, must be `#[inline(always)]`.
///
/// Handed to `pulp` directly, a closure is called through a shim that is not inlined.
#[inline(always)]
pub(crate) fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}
