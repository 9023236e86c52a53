//! Makes programs from a grammar that knows scope and types.

mod choices;
mod expand;
mod grammar;

pub(crate) use choices::Choices;
pub(crate) use grammar::Grammar;
