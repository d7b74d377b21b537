//! Generated integer and float expressions, against GCC.

use std::process::Command;

use proptest::prelude::*;
use tagc::Run;
use tagc_difftest::expressions;

use crate::support::{self, outside};

fn differs_from_gcc(source: &str) -> bool {
    let folder = support::folder(&[("e.c", source)]);
    let native = outside::gcc("expressions", &["-fwrapv".into(), folder.path().join("e.c").into()]);
    let expected = Command::new(native).output().unwrap().stdout;
    support::on_both_engines(Run::new(&support::compile(source))).stdout() != expected
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..support::seeded(12) })]

    #[test]
    #[ignore = "needs gcc"]
    fn expressions_have_gccs_types_and_values(seed: u64) {
        let program = expressions::generate(seed, 120);
        let source = program.to_string();
        prop_assert!(Run::new(&support::compile(&source)).capture("").start().stdout().len() >= 120 * 2 * 17);
        prop_assert!(!differs_from_gcc(&source), "{}", program.shrink(&mut differs_from_gcc));
    }
}
