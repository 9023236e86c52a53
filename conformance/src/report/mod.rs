//! The formats in which the results of a check are written.

mod causes;
pub mod ci;
pub(crate) mod diff;
mod explain;
pub(crate) mod json;
mod matrix;
mod pretty;
mod stages;
mod trials;

pub use matrix::Matrix;
