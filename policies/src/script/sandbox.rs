//! The Rhai engine that runs a script: what it is given, and how far it may go.

use std::cell::{Cell, OnceCell};
use std::io::Write;
use std::rc::Rc;

use rhai::{Dynamic, Engine, EvalAltResult, NativeCallContext, Position, Scope};
use tagc_grammar::diagnostic::Result;

use super::tags::INTERNED;
use crate::config::{Item, Value};

/// For one call of a rule, and for the top level.
pub(super) const MOST_OPERATIONS: u64 = 100_000;
/// The functions that do more than compute a result, and those that can call any other.
pub(super) const EFFECTFUL: &[&str] = &["stop", "fresh", "print", "debug", "throw", "Fn"];

/// What the engine's own functions share with the policy.
#[derive(Default)]
pub(super) struct Shared {
    /// `config`, and what the top level has defined. No rule runs before they are known.
    pub constants: OnceCell<Scope<'static>>,
    /// The colour given out last.
    pub last: Cell<u32>,
    /// Whether the running rule has drawn a colour or printed.
    pub affected: Cell<bool>,
    /// Whether the rule is only being tried out, and must not print.
    pub muted: Cell<bool>,
}

/// How one of the engine's own functions ends a rule. No `catch` holds it up.
#[derive(Clone)]
pub(super) enum Ended {
    /// With the position of the call, which Rhai takes off such an error on its way out.
    Stop(String, Position),
    NoColour,
}

type Fallible<T> = std::result::Result<T, Box<EvalAltResult>>;

fn end<T>(why: Ended) -> Fallible<T> {
    Err(EvalAltResult::ErrorTerminated(Dynamic::from(why), Position::NONE).into())
}

/// Rhai is built without modules and without the clock, and has no access to files besides.
pub(super) fn engine(shared: &Rc<Shared>) -> Engine {
    let mut engine = Engine::new();
    engine.set_max_operations(MOST_OPERATIONS).set_max_call_levels(32).set_max_expr_depths(64, 64);
    engine.set_max_string_size(1 << 16).set_max_array_size(1 << 12).set_max_map_size(1 << 12);
    engine.disable_symbol("eval").disable_symbol("curry");
    engine.register_fn("sleep", |_: i64| -> Fallible<()> { Err("a policy has no clock".into()) });
    engine.register_fn("stop", |context: NativeCallContext<'_>, message: Dynamic| {
        end::<()>(Ended::Stop(message.to_string(), context.call_position()))
    });

    let own = Rc::clone(shared);
    engine.register_fn("fresh", move || {
        own.affected.set(true);
        own.last.set(own.last.get() + 1);
        if own.last.get() < INTERNED { Ok(i64::from(own.last.get())) } else { end(Ended::NoColour) }
    });
    let own = Rc::clone(shared);
    let print = move |text: &str| {
        own.affected.set(true);
        if !own.muted.get() {
            // Standard output is the program's. If standard error is closed, there is nobody to tell.
            let _ = writeln!(std::io::stderr(), "{text}");
        }
    };
    engine.on_print(print.clone()).on_debug(move |text, _, _| print(text));

    // A Rhai function sees only its own variables, unless it is shown others.
    let own = Rc::clone(shared);
    #[expect(deprecated, reason = "Rhai marks so the interfaces that may still change")]
    engine.on_var(move |name, index, context| {
        let constant = own.constants.get().filter(|_| index == 0).and_then(|constants| constants.get(name));
        Ok(constant.filter(|_| !context.scope().contains(name)).map(Dynamic::flatten_clone))
    });
    engine
}

/// A part of the configuration as a script sees it.
pub(super) fn configured(item: &Item) -> Result<Dynamic> {
    Ok(match item.value() {
        Value::Table(table) => {
            let entries = table.entries.iter().map(|(key, item)| Ok((key.text.as_str().into(), configured(item)?)));
            entries.collect::<Result<rhai::Map>>()?.into()
        }
        Value::List(items) => items.iter().map(configured).collect::<Result<rhai::Array>>()?.into(),
        Value::Text(text) => text.text.clone().into(),
        Value::Flag(flag) => (*flag).into(),
        Value::Integer(number) => (*number).into(),
        Value::Other => return Err(item.unusable()),
    })
}
