//! The comparison with the reference as a property test. `StackFe` stands in for your interpreter.

use lispec_fuzz::{Comparison, StackFe as MyFe, generator::FE};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::with_cases(2000) })]

    #[test]
    fn agrees_with_the_reference(program in FE.programs()) {
        Comparison::new(&FE).assert_same(&program, &MyFe::default())?;
    }
}
