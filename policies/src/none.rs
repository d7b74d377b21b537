//! The policy that allows everything.

use tagc_interpreter::policy::{ControlPoints, Policy};

/// No tags and no checks: C on a flat memory, where only what the machine cannot do ends a run.
#[derive(Clone, Copy, Debug, Default)]
pub struct NoPolicy;

impl Policy for NoPolicy {
    type Value = ();
    type Location = ();
    type Pc = ();

    fn name(&self) -> &str {
        "none"
    }

    fn idle(&self) -> ControlPoints {
        ControlPoints::all_but(&[])
    }

    fn show_value(&self, (): ()) -> String {
        "-".to_owned()
    }

    fn show_location(&self, (): ()) -> String {
        "-".to_owned()
    }

    fn show_pc(&self, (): ()) -> String {
        "-".to_owned()
    }
}

impl crate::Combinable for NoPolicy {}
