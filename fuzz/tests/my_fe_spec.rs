//! The specification as test cases for an interpreter in Rust. `StackFe` stands in for yours.

use lispec_conformance::{Check, Suite, dialect::FE};
use lispec_fuzz::StackFe as MyFe;

fn main() -> std::process::ExitCode {
    Check::default().test(&Suite::spec(&FE), MyFe::default())
}
