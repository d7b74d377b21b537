//! `effects`: records what the program does to the system, and holds it to an allow-list.
//!
//! A value's tag is the set of places that it comes from. The list, and what each effect needs of it, are those of
//! `tagc check effects`.

mod list;

use std::cell::RefCell;
use std::rc::Rc;

use indexmap::IndexSet;
use tagc_checkers::effects::allow::{self, AllowList, Key, Name, Origins};
use tagc_checkers::effects::names::*;
use tagc_checkers::effects::{Term, sentence};
use tagc_interpreter::policy::{
    BinaryOp, Call, Channel, ControlPoint, ControlPoints, Fresh, FunctionId, GlobalId, HostEvent, Names, Policy, Site,
    Stop, UnaryOp, Verdict,
};

use crate::Combinable;
pub use list::{SECTIONS, allow_list};

/// The record holds no more distinct effects than this. The allow-list is applied to all.
const MOST_RECORDED: usize = 10_000;

/// An effect that the program had or tried to have.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Recorded {
    /// Its arguments are constants.
    pub term: Term,
    /// For each argument that is a string, where its bytes come from.
    pub origins: Vec<Option<Origins>>,
    pub site: Site,
    pub is_allowed: bool,
}

impl Recorded {
    /// What it is and where its names come from, to follow "the program tries to".
    pub fn sentence(&self) -> String {
        let origins = self.origins.iter().flatten().filter(|&&origins| origins != Origins::NONE);
        let origins: Vec<_> = origins.map(|&origins| show(origins)).collect();
        let from = if origins.is_empty() { String::new() } else { format!(" (from {})", origins.join("; from ")) };
        sentence(&self.term) + &from
    }
}

/// Shared by a policy and its copies, and so still there when the run has ended.
#[derive(Clone, Default)]
pub struct Record(Rc<RefCell<IndexSet<Recorded>>>);

impl Record {
    /// The distinct effects, in the order in which they first took place.
    pub fn effects(&self) -> Vec<Recorded> {
        self.0.borrow().iter().cloned().collect()
    }

    /// Whether later effects may have been left out.
    pub fn is_full(&self) -> bool {
        self.0.borrow().len() >= MOST_RECORDED
    }
}

#[derive(Clone)]
pub struct Effects {
    allowed: Option<Rc<AllowList>>,
    record: Record,
    /// By function: whether it is one of the library's that keep the environment.
    keeps_environment: Rc<[bool]>,
    environ: Rc<[GlobalId]>,
    /// The call by which the library starts the program, and the user's functions that take the environment from it.
    starter: Option<FunctionId>,
    takers: Rc<[(FunctionId, Site)]>,
    /// A bit for each direction and channel of a stream that is on record.
    streams: u32,
}

/// The default tag is that of a constant.
#[inline]
fn tag(origins: Origins) -> u32 {
    origins.0 ^ Origins::PROGRAM.0
}

#[inline]
fn origins(tag: u32) -> Origins {
    Origins(tag ^ Origins::PROGRAM.0)
}

#[inline]
fn union(tags: &[u32]) -> Origins {
    tags.iter().fold(Origins::NONE, |all, &tag| all.with(origins(tag)))
}

/// The program has a part in whatever it computes.
#[inline]
fn computed(tags: &[u32]) -> u32 {
    tag(union(tags).with(Origins::PROGRAM))
}

fn show(origins: Origins) -> String {
    let phrase = |word| match word {
        "program" => "the program",
        "argv" => "the command line",
        "env" => "the environment",
        "input" => "input",
        _ => "the clock",
    };
    origins.words().map(phrase).collect::<Vec<_>>().join(" and ")
}

impl Effects {
    /// Without a list it only records.
    pub fn new(names: Names<'_>, allowed: Option<AllowList>) -> Self {
        let in_library = |file| move |id| names.is_library_function(id) && names.function_file(id) == file;
        let takers = names.functions().filter(|&id| !names.is_library_function(id) && names.parameters(id).len() > 2);
        let is_environ = |&id: &GlobalId| names.global(id) == "environ" && names.global_owner(id).is_none();
        Self {
            allowed: allowed.map(Rc::new),
            record: Record::default(),
            keeps_environment: names.functions().map(in_library("environment.c")).collect(),
            environ: names.globals().filter(is_environ).collect(),
            starter: names.functions().find(|&id| crate::library::is_one_of(names, id, &["__tagc_start"])),
            takers: takers.map(|id| (id, names.function_site(id))).collect(),
            streams: 0,
        }
    }

    pub fn record(&self) -> Record {
        self.record.clone()
    }

    /// Records an effect, and stops it unless it is allowed.
    fn attempt(&mut self, term: Term, origins: Vec<Option<Origins>>, site: Site) -> Verdict<()> {
        let name = |key: Key, position: usize| match (term.parts().1.get(position), origins.get(position)) {
            (Some(Term::Text(bytes)), Some(&Some(origins))) if key.has_names() => Name::new(bytes, origins),
            _ => Name::unknown(),
        };
        let needs = allow::needs(&term).unwrap_or_default().into_iter().map(|(key, at)| (key, name(key, at)));
        let lack = self.allowed.as_ref().and_then(|list| { needs }.find(|(key, name)| !list.allows(*key, name)));
        let effect = Recorded { term, origins, site, is_allowed: lack.is_none() };
        let verdict = lack.map_or(Ok(()), |(key, name)| {
            let remedy = match name.entry() {
                allow::Entry::Everything => format!("`{} = true` in `[effects]`", key.name()),
                entry => format!("{entry} in the list `{}` of `[effects]`", key.name()),
            };
            let stop = Stop::new(format!("the program may not {}", effect.sentence()));
            Err(stop.note(format!("{remedy} would allow it")))
        });
        if !self.record.is_full() {
            self.record.0.borrow_mut().insert(effect);
        }
        verdict
    }

    #[cold]
    fn read_whole_environment(&mut self, site: Site) -> Verdict<()> {
        self.attempt(Term::plain(READING_ENVIRONMENT, [Term::Top]), vec![None], site)
    }

    /// Only the first use of each kind of stream is recorded.
    fn use_stream(&mut self, name: &str, event: &HostEvent<'_>) -> Verdict<()> {
        let bit = 1 << (2 * event.channel as u32 + u32::from(event.sends));
        if self.streams & bit != 0 {
            return Ok(());
        }
        self.streams |= bit;
        let stream = match event.channel {
            Channel::Stdin => Term::plain("stdin", []),
            Channel::Stdout => Term::plain("stdout", []),
            Channel::Stderr => Term::plain("stderr", []),
            _ => Term::Top,
        };
        self.attempt(Term::plain(name, [stream]), vec![None], event.site)
    }

    fn call_out(&mut self, event: &HostEvent<'_>, inputs: &[Vec<u32>]) -> Verdict<()> {
        let text =
            |index| (Term::text(event.data(index).unwrap_or_default()), Some(union(event.text_tags(index, inputs))));
        let (name, arguments) = match event.name {
            "put" | "put_bytes" | "put_text" | "write" | "print_integer" | "print_double" | "print_long_double"
            | "truncate" | "fchmod" => return self.use_stream(WRITING_STREAM, event),
            "get" | "get_bytes" | "peek" | "read" => return self.use_stream(READING_STREAM, event),
            "open" => {
                let flags = Term::Number((event.number(1).unwrap_or_default() as i32).into());
                (OPENING, vec![text(0), (flags, None)])
            }
            "temporary" => (OPENING, vec![(Term::plain(TEMPORARY, []), None), (Term::text(b"w+"), None)]),
            "stat" | "access" | "readlink" | "realpath" => (EXAMINING, vec![text(0)]),
            "list" => (LISTING, vec![text(0)]),
            "unlink" | "rmdir" => (REMOVING, vec![text(0)]),
            "mkdir" => (CREATING_FOLDER, vec![text(0)]),
            "chmod" => (CHANGING_FILE, vec![text(0)]),
            "rename" => (RENAMING, vec![text(0), text(1)]),
            "chdir" => (ENTERING, vec![text(0)]),
            "execute" => (EXECUTE, vec![text(0)]),
            "find_variable" => (READING_ENVIRONMENT, vec![text(0)]),
            "change_variable" => {
                // The value may be a secret.
                let name = event.data(0).unwrap_or_default().split(|&byte| byte == b'=').next();
                (CHANGING_ENVIRONMENT, vec![(Term::text(name.unwrap_or_default()), None)])
            }
            "clock" => (CHECKING_DATE, Vec::new()),
            _ => return Ok(()),
        };
        let (terms, origins): (Vec<_>, _) = arguments.into_iter().unzip();
        self.attempt(Term::plain(name, terms), origins, event.site)
    }
}

impl Policy for Effects {
    type Value = u32;
    /// Whether the byte is one of `environ`.
    type Location = bool;
    /// Whether the function is one that keeps the environment.
    type Pc = bool;

    fn name(&self) -> &str {
        "effects"
    }

    fn idle(&self) -> ControlPoints {
        use ControlPoint::{BinopT, CallT, CoalesceT, GlobalT, HostT, LoadT, UnopT};
        ControlPoints::all_but(&[UnopT, BinopT, CoalesceT, LoadT, GlobalT, CallT, HostT])
    }

    fn harmless(&self) -> ControlPoints {
        self.idle().union(ControlPoints::of(&[ControlPoint::UnopT, ControlPoint::BinopT, ControlPoint::CoalesceT]))
    }

    #[inline(always)]
    fn unop_t(&mut self, _: bool, _: UnaryOp, value: u32) -> Verdict<u32> {
        Ok(computed(&[value]))
    }

    #[inline(always)]
    fn binop_t(&mut self, _: bool, op: BinaryOp, left: u32, right: u32) -> Verdict<u32> {
        Ok(if matches!(op, BinaryOp::Offset { .. }) { 0 } else { computed(&[left, right]) })
    }

    fn coalesce_t(&mut self, _: bool, values: &[u32]) -> Verdict<u32> {
        Ok(tag(union(values)))
    }

    fn global_t(&mut self, global: GlobalId) -> Verdict<Fresh<u32, bool>> {
        Ok(Fresh { location: self.environ.contains(&global), ..Fresh::default() })
    }

    #[inline(always)]
    fn load_t(&mut self, is_keeper: bool, _: u32, value: u32, locations: &[bool]) -> Verdict<u32> {
        if locations.contains(&true) && !is_keeper {
            self.read_whole_environment(Site::default())?;
        }
        Ok(value)
    }

    #[inline(always)]
    fn call_t(&mut self, _: bool, call: Call, _: u32) -> Verdict<bool> {
        if Some(call.caller) == self.starter
            && let Some(&(_, site)) = self.takers.iter().find(|taker| Some(taker.0) == call.callee)
        {
            self.read_whole_environment(site).map_err(|stop| stop.at(site))?;
        }
        Ok(call.callee.is_some_and(|callee| self.keeps_environment[callee.index()]))
    }

    fn host_t(&mut self, _: bool, event: &HostEvent<'_>, inputs: &[Vec<u32>]) -> Verdict<u32> {
        if event.channel == Channel::None && !event.sends && !event.receives {
            return Ok(inputs.iter().fold(0, |all, tags| computed(&[all, computed(tags)])));
        }
        self.call_out(event, inputs)?;
        Ok(match event.channel {
            _ if !event.receives => 0,
            Channel::Argv => tag(Origins::ARGV),
            Channel::Env => tag(Origins::ENV),
            Channel::Clock => tag(Origins::CLOCK),
            _ => tag(Origins::INPUT),
        })
    }

    fn show_value(&self, tag: u32) -> String {
        origins(tag).words().collect::<Vec<_>>().join("+")
    }

    fn show_location(&self, is_environ: bool) -> String {
        if is_environ { "environ" } else { "-" }.to_owned()
    }

    fn show_pc(&self, is_keeper: bool) -> String {
        if is_keeper { "keeper" } else { "-" }.to_owned()
    }
}

impl Combinable for Effects {
    fn quiet(&self) -> ControlPoints {
        ControlPoints::of(&[ControlPoint::UnopT, ControlPoint::BinopT, ControlPoint::LoadT])
    }
}
