//! Recursion on a native stack that grows, so that the depth limit holds on any thread and in any
//! build.

/// Runs the body of a recursive function at the level below `depth`, which it is given.
#[inline(always)]
pub(crate) fn deeper<T>(depth: usize, body: impl FnOnce(usize) -> T) -> T {
    if needs_stack_check(depth) { with_more_stack(|| body(depth + 1)) } else { body(depth + 1) }
}

/// Looking at the stack takes time, so it is done only every few levels.
#[inline(always)]
pub(crate) fn needs_stack_check(depth: usize) -> bool {
    const LEVELS: usize = 32;
    depth.is_multiple_of(LEVELS)
}

/// Runs `body` on a new piece of stack if the present one runs low.
#[cold]
#[inline(never)]
pub(crate) fn with_more_stack<T>(body: impl FnOnce() -> T) -> T {
    const HEADROOM: usize = 256 << 10;
    stacker::maybe_grow(HEADROOM, 16 * HEADROOM, body)
}
