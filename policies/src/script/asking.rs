//! Calls a script's rules, and remembers their answers as a rule cache in tagged hardware does.

use std::cell::Cell;

use rhai::{CallFnOptions, Dynamic, EvalAltResult, Map, Position, Scope};
use tagc_interpreter::policy::{ControlPoint, Stop, Verdict};

use super::load::{self, Defined, Loaded};
use super::rules::{FRESH, LIST, RULES, Rule};
use super::sandbox::{Ended, MOST_OPERATIONS};
use super::tags::{ROOM, Tags, Untaggable};

/// In an answer: what the default rule gives. In a key: no input. It is never a tag.
pub(super) const ABSENT: u32 = u32::MAX;
/// The most inputs that an answer is remembered for.
const WIDEST: usize = 8;
/// Each rule has so many entries, as a power of two. A new answer takes the place of the one with the same hash.
const CACHE_BITS: u32 = 13;

/// By [`Rule::outputs`].
pub(super) type Answer = [u32; 3];
type Key = [u32; WIDEST];
type Entry = Cell<Option<(Key, Answer)>>;

/// The answers of one rule.
struct Cache {
    /// All ones for an input that the script has asked for.
    asked: Key,
    entries: Box<[Entry]>,
}

/// What never changes during a run, and what only saves time.
pub(super) struct Rules {
    pub tags: Tags,
    loaded: Loaded,
    caches: Vec<Option<Cache>>,
    file: String,
    text: String,
}

impl Rules {
    pub fn new(loaded: Loaded, file: String, text: String) -> Self {
        let cache = |(defined, rule): (&Option<Defined>, &Rule)| {
            let parameters = &defined.as_ref()?.parameters;
            // The items of a list take all the places from its own on.
            let asked = std::array::from_fn(|at| match rule.inputs.iter().position(|input| *input == LIST) {
                Some(list) if at > list => parameters.contains(&list),
                _ => parameters.contains(&at),
            });
            Some(Cache {
                asked: asked.map(|asked| if asked { !0 } else { 0 }),
                entries: vec![Cell::new(None); 1 << CACHE_BITS].into(),
            })
        };
        let caches = loaded.rules.iter().zip(RULES).map(cache).collect();
        Self { tags: Tags::new(), loaded, caches, file, text }
    }

    pub fn defined(&self, point: ControlPoint) -> Option<&Defined> {
        self.loaded.rules[point as usize].as_ref()
    }

    /// The colour that the top level drew last. Only right before any rule has been asked.
    pub fn last_colour(&self) -> u32 {
        self.loaded.shared.last.get()
    }

    /// `last` is the colour that was drawn last.
    #[inline(always)]
    pub fn ask(&self, point: ControlPoint, inputs: &[u32], last: &mut u32) -> Verdict<Answer> {
        let Some(cache) = &self.caches[point as usize] else { return Ok([ABSENT; 3]) };
        let key: Key = std::array::from_fn(|at| inputs.get(at).map_or(ABSENT, |input| input & cache.asked[at]));
        let hash = key
            .iter()
            .take(inputs.len())
            .fold(0u32, |hash, &input| (hash.rotate_left(5) ^ input).wrapping_mul(0x9e37_79b9));
        let entry = (inputs.len() <= WIDEST).then(|| &cache.entries[(hash >> (32 - CACHE_BITS)) as usize]);
        if let Some((known, answer)) = entry.and_then(Cell::get)
            && known == key
        {
            return Ok(answer);
        }
        let (answer, repeatable) = self.call(point, inputs, last)?;
        if let Some(entry) = entry.filter(|_| repeatable) {
            entry.set(Some((key, answer)));
        }
        Ok(answer)
    }

    /// The answer, if the rule gives one and does nothing else. Nobody sees that it was asked.
    pub fn try_out(&self, point: ControlPoint, inputs: &[u32]) -> Option<Answer> {
        self.loaded.shared.muted.set(true);
        let verdict = self.call(point, inputs, &mut 0);
        self.loaded.shared.muted.set(false);
        verdict.ok().and_then(|(answer, repeatable)| repeatable.then_some(answer))
    }

    /// Runs a rule. Also gives whether that had no effect.
    #[inline(never)]
    fn call(&self, point: ControlPoint, inputs: &[u32], last: &mut u32) -> Verdict<(Answer, bool)> {
        let (rule, Loaded { engine, ast, shared, .. }) = (&RULES[point as usize], &self.loaded);
        let Some(defined) = self.defined(point) else { return Ok(([ABSENT; 3], true)) };
        let argument = |&at: &usize| match rule.inputs[at] {
            LIST => inputs[at..].iter().map(|&tag| self.tags.value(tag)).collect::<rhai::Array>().into(),
            _ => self.tags.value(inputs[at]),
        };
        let arguments: Vec<Dynamic> = defined.parameters.iter().map(argument).collect();
        shared.last.set(*last);
        shared.affected.set(false);
        let options = CallFnOptions::new().eval_ast(false);
        let result = engine.call_fn_with_options::<Dynamic>(options, &mut Scope::new(), ast, rule.name, arguments);
        *last = shared.last.get();
        let result = result.map_err(|failure| self.failure(rule, defined, *failure))?;
        Ok((self.answer(rule, defined, &result.flatten())?, !shared.affected.get()))
    }

    fn answer(&self, rule: &Rule, defined: &Defined, result: &Dynamic) -> Verdict<Answer> {
        let wrong = |what: String| self.error(defined.position, format!("`{}` {what}", rule.name));
        let tag = |value: &Dynamic| match self.tags.of(value) {
            _ if value.is_unit() => Ok(ABSENT),
            Ok(tag) => Ok(tag),
            Err(Untaggable::Kind(kind)) => Err(wrong(format!("gives {kind}, which cannot be a tag"))),
            Err(Untaggable::NoRoom) => {
                Err(Stop::exhausted(format!("the tags of `{}` take more than {} MiB", self.file, ROOM >> 20)))
            }
        };
        let (mut answer, keys) = ([ABSENT; 3], || format!("`{}`", rule.outputs.join("`, `")));
        match result.read_lock::<Map>().filter(|_| rule.outputs.len() > 1) {
            Some(map) => {
                for (key, value) in map.iter() {
                    let at = rule.outputs.iter().position(|output| *output == key.as_str());
                    answer[at.ok_or_else(|| wrong(format!("gives the key `{key}`, which is none of {}", keys())))?] =
                        tag(value)?;
                }
            }
            None if rule.outputs == FRESH && !result.is_unit() => {
                return Err(wrong(format!("must give a map with some of the keys {}", keys())));
            }
            None => answer[0] = tag(result)?,
        }
        Ok(answer)
    }

    #[cold]
    fn failure(&self, rule: &Rule, defined: &Defined, failure: EvalAltResult) -> Stop {
        let (position, cause) = load::cause(failure);
        let position = position.or_else(defined.position);
        match cause {
            Err(Ended::Stop(message, call)) => {
                Stop::new(message).note(format!("`stop` was called at {}", self.place(call.or_else(position))))
            }
            Err(Ended::NoColour) => Stop::exhausted(format!("`{}` has drawn all 2,147,483,647 colours", self.file)),
            Ok(EvalAltResult::ErrorTooManyOperations(_)) => {
                let message = format!("`{}` was still running after {MOST_OPERATIONS} operations", rule.name);
                self.quoting(position, Stop::exhausted(format!("{}: {message}", self.place(position))))
            }
            Ok(failure) => self.error(position, failure.to_string()),
        }
    }

    fn error(&self, position: Position, message: String) -> Stop {
        self.quoting(position, Stop::broken(format!("error in the script at {}: {message}", self.place(position))))
    }

    fn quoting(&self, position: Position, stop: Stop) -> Stop {
        let number = position.line().unwrap_or(1);
        let line = self.text.lines().nth(number - 1).unwrap_or_default().trim();
        stop.note(format!("line {number} of `{}` is: {line}", self.file))
    }

    fn place(&self, position: Position) -> String {
        format!("{}:{}:{}", self.file, position.line().unwrap_or(1), position.position().unwrap_or(1))
    }
}
