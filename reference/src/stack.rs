//! Recursion on a native stack that grows, so that the depth limit holds on any thread and in any
//! build.

/// Looking at the stack takes time, so it is done only every few levels.
const LEVELS: usize = 32;

/// What those levels may need.
const HEADROOM: usize = 256 << 10;

/// Runs the body of a recursive function at the level below `depth`, which it is given.
pub(crate) fn deeper<T>(depth: usize, body: impl FnOnce(usize) -> T) -> T {
    if is_low(depth) { on_a_new_piece(|| body(depth + 1)) } else { body(depth + 1) }
}

pub(crate) fn is_low(depth: usize) -> bool {
    depth.is_multiple_of(LEVELS) && stacker::remaining_stack().is_none_or(|left| left < HEADROOM)
}

pub(crate) fn on_a_new_piece<T>(body: impl FnOnce() -> T) -> T {
    stacker::grow(16 * HEADROOM, body)
}
