//! Choosing the widest vector instructions at run time.
//!
//! Only element-wise loops and integer reductions go through here, so every processor computes the
//! same bits.

/// Runs `kernel` compiled for the best instruction set that this processor has.
#[inline(always)]
pub(crate) fn dispatch<T>(kernel: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(kernel)
}
