//! The engines, compiled for the built-in policies.
//!
//! Each use of an engine with another policy type compiles it anew, so they are all here.

use tagc_grammar::core::Program;
use tagc_interpreter::machine::{Ending, Limits, World};
use tagc_interpreter::{fast, step};

use crate::{Member, Provenance, Together};

/// No more policies than this run together.
pub const MOST_POLICIES: usize = 12;

/// Runs the fast engine under one to [`MOST_POLICIES`] policies.
pub fn run_fast(program: &Program, members: Vec<Member>, limits: Limits, world: &mut dyn World) -> Ending {
    if let Some(policy) = alone::<Provenance>(&members, limits) {
        return fast::run(program, policy, limits, world);
    }
    // A development build makes do with fewer copies, to compile sooner.
    #[cfg(not(debug_assertions))]
    {
        use crate::compartments::Compartments;
        use crate::effects::Effects;
        use crate::sif::Sif;
        use crate::{Exposure, Leaks, Members, NoPolicy, Qualifiers, Script, Uninit, UserPointers};
        macro_rules! own_copies {
            ($($policy:ty),*) => {$(
                if let Some(policy) = alone::<$policy>(&members, limits) {
                    return fast::run(program, policy, limits, world);
                }
            )*};
        }
        own_copies!(
            NoPolicy,
            Sif,
            Compartments,
            Qualifiers,
            Uninit,
            Leaks,
            Members,
            Exposure,
            Script,
            UserPointers,
            Effects
        );
    }
    match members.len() {
        ..=2 if !limits.keep_going => fast::run(program, Together::<2>::new(members), limits, world),
        ..=4 => fast::run(program, Together::<4>::new(members).forgiving(limits.keep_going), limits, world),
        #[cfg(debug_assertions)]
        _ => run_step(program, members, limits, world),
        #[cfg(not(debug_assertions))]
        _ => fast::run(program, Together::<MOST_POLICIES>::new(members).forgiving(limits.keep_going), limits, world),
    }
}

/// Runs the step engine under one to [`MOST_POLICIES`] policies.
pub fn run_step(program: &Program, members: Vec<Member>, limits: Limits, world: &mut dyn World) -> Ending {
    match members.len() {
        1 => step::run(program, Together::<1>::new(members).forgiving(limits.keep_going), limits, world),
        _ => step::run(program, Together::<MOST_POLICIES>::new(members).forgiving(limits.keep_going), limits, world),
    }
}

fn alone<P: Clone + 'static>(members: &[Member], limits: Limits) -> Option<P> {
    let [member] = members else { return None };
    member.downcast().filter(|_| !limits.keep_going).cloned()
}
