//! Memory leaks: `leaks`.
//!
//! It needs no tags. When the program exits, the machine finds the heap objects that nothing leads to.

use std::ops::RangeInclusive;
use std::rc::Rc;

use indexmap::IndexMap;
use tagc_interpreter::policy::{
    Allocation, ControlPoint, ControlPoints, Fresh, HostEvent, Names, Policy, Site, Stop, Verdict,
};

use crate::{Combinable, library};
use tagc_grammar::wording::count;

/// The exit statuses of `abort` and of the other signals. A program that ends so has had no chance to tidy up.
const KILLED: RangeInclusive<i64> = 129..=159;
/// How many places a report lists.
const MOST_PLACES: usize = 20;

#[derive(Clone)]
pub struct Leaks {
    /// By function: whether it allocates what a native C library would still hold on to, such as an open stream.
    holds: Rc<[bool]>,
    /// The user's calls that have led to such a function.
    excused: im::HashSet<Site>,
}

impl Leaks {
    pub fn new(names: Names<'_>) -> Self {
        let holds = |id| library::is_one_of(names, id, &["stream_over", "setenv", "putenv", "mmap"]);
        Self { holds: names.functions().map(holds).collect(), excused: im::HashSet::new() }
    }
}

impl Policy for Leaks {
    type Value = ();
    type Location = ();
    type Pc = ();

    fn name(&self) -> &str {
        "leaks"
    }

    fn idle(&self) -> ControlPoints {
        ControlPoints::all_but(&[ControlPoint::MallocT, ControlPoint::HostT])
    }

    fn wants_unreachable(&self) -> bool {
        true
    }

    fn malloc_t(&mut self, (): (), allocation: Allocation, (): ()) -> Verdict<Fresh<(), ()>> {
        if allocation.allocator.is_some_and(|id| self.holds[id.index()]) {
            self.excused.insert(allocation.site);
        }
        Ok(Fresh::default())
    }

    fn host_t(&mut self, (): (), event: &HostEvent<'_>, _: &[Vec<()>]) -> Verdict<()> {
        if event.unreachable.is_empty() || event.number(0).is_some_and(|status| KILLED.contains(&status)) {
            return Ok(());
        }
        let mut places = IndexMap::<Site, Lost>::new();
        for object in event.unreachable.iter().filter(|object| !self.excused.contains(&object.site)) {
            let lost = places.entry(object.site).or_default();
            (lost.objects, lost.bytes) = (lost.objects + 1, lost.bytes + object.size);
        }
        let Some((&site, first)) = places.first() else { return Ok(()) };
        let mut stop = Stop::new(format!("memory leak: at exit nothing leads to {first}, allocated here")).at(site);
        for (&site, lost) in places.iter().take(MOST_PLACES).skip(1) {
            stop = stop.note_at(site, format!("also lost: {lost}, allocated here"));
        }
        if places.len() > MOST_PLACES {
            stop = stop.note(format!(
                "and what was allocated in {}",
                count((places.len() - MOST_PLACES) as u64, "more place")
            ));
        }
        Err(stop)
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

impl Combinable for Leaks {}

/// What is lost of all that one call has allocated.
#[derive(Default)]
struct Lost {
    objects: u64,
    bytes: u64,
}

impl std::fmt::Display for Lost {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.objects {
            1 => write!(f, "a heap object of {}", count(self.bytes, "byte")),
            objects => write!(f, "{objects} heap objects of {} in all", count(self.bytes, "byte")),
        }
    }
}
