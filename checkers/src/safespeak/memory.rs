//! The memory: variables that hold whole values, reached by paths (sections 4.8 and 4.9 of the thesis).
//!
//! The thesis's Cleanup searches the memory for references to dead variables, and so misses those in values that are
//! still being computed. Here each life of a variable has a number, and a reference dangles once that life is over.

use super::syntax::{Program, VariableId};
use super::value::{Address, Error, Failure, Path, Selector, Value};

pub(super) type Result<T> = std::result::Result<T, Box<Failure>>;

pub struct Memory {
    /// The globals, and above them the locals of each frame.
    slots: Vec<Slot>,
    /// For each variable, the slot of its latest life.
    latest: Vec<usize>,
    births: u64,
    pub(super) frames: usize,
}

struct Slot {
    address: Address,
    value: Value,
    /// What [`Memory::latest`] said before, for when a recursive call returns.
    hidden: usize,
}

impl Memory {
    pub(super) fn new(program: &Program) -> Self {
        Self { slots: Vec::new(), latest: vec![0; program.variables.len()], births: 0, frames: 0 }
    }

    /// The variables that are alive, in all frames.
    pub fn variables(&self) -> impl Iterator<Item = (VariableId, &Value)> {
        self.slots.iter().map(|slot| (slot.address.variable, &slot.value))
    }

    pub(super) fn extend(&mut self, program: &Program, variable: VariableId, value: Value) {
        self.births += 1;
        let (name, slot) = (program[variable].name.clone(), self.slots.len());
        let address = Address { variable, name, frame: self.frames, slot, birth: self.births };
        self.slots.push(Slot { address, value, hidden: std::mem::replace(&mut self.latest[variable.0], slot) });
    }

    /// Ends the lives of the last `count` variables.
    pub(super) fn clean_up(&mut self, count: usize) {
        for slot in self.slots.drain(self.slots.len() - count..) {
            self.latest[slot.address.variable.0] = slot.hidden;
        }
    }

    pub(super) fn lookup(&self, variable: VariableId) -> Path {
        Path { root: Some(self.slots[self.latest[variable.0]].address.clone()), ..Path::default() }
    }

    pub fn get(&self, path: &Path) -> Result<&Value> {
        let mut value = &self.slots[self.slot(path)?].value;
        for depth in 0..path.selectors.len() {
            value = match (select(value, path, depth)?, value) {
                (at, Value::Struct(fields)) => &fields[at].1,
                (at, Value::Array(items)) => &items[at],
                _ => unreachable!("only structs and arrays have parts"),
            };
        }
        Ok(value)
    }

    pub(super) fn set(&mut self, path: &Path, new: Value) -> Result<()> {
        let slot = self.slot(path)?;
        let mut value = &mut self.slots[slot].value;
        for depth in 0..path.selectors.len() {
            value = match (select(value, path, depth)?, value) {
                (at, Value::Struct(fields)) => &mut fields[at].1,
                (at, Value::Array(items)) => &mut items[at],
                _ => unreachable!("only structs and arrays have parts"),
            };
        }
        *value = new;
        Ok(())
    }

    fn slot(&self, path: &Path) -> Result<usize> {
        if path.tainted {
            return Err(fail(Error::Taint, path, format!("`{path}` is reached through a user pointer")));
        }
        let Some(root) = &path.root else { return Err(fail(Error::Ptr, path, "the pointer is `null`".to_owned())) };
        match self.slots.get(root.slot) {
            Some(slot) if slot.address.birth == root.birth => Ok(root.slot),
            _ => Err(fail(Error::Ptr, path, format!("the pointer dangles, since `{}` has been cleaned up", root.name))),
        }
    }
}

/// Which part of `value` the path's selector at `depth` names.
fn select(value: &Value, path: &Path, depth: usize) -> Result<usize> {
    let failure = |error, problem: String| {
        let whole = Path { selectors: path.selectors[..depth].to_vec(), ..path.clone() };
        fail(error, path, format!("`{whole}` {problem}"))
    };
    match (&path.selectors[depth], value) {
        (Selector::Field(label), Value::Struct(fields)) => fields
            .binary_search_by(|field| field.0.cmp(label))
            .map_err(|_| failure(Error::Field, format!("has no field `{label}`"))),
        (Selector::Index(index), Value::Array(items)) => usize::try_from(*index)
            .ok()
            .filter(|&at| at < items.len())
            .ok_or_else(|| failure(Error::Array, format!("has the indexes 0 to {}, not {index}", items.len() - 1))),
        (Selector::Field(_), _) => Err(failure(Error::Stuck, format!("is {}, not a struct", value.kind()))),
        (Selector::Index(_), _) => Err(failure(Error::Stuck, format!("is {}, not an array", value.kind()))),
    }
}

fn fail(error: Error, path: &Path, reason: String) -> Box<Failure> {
    Box::new(Failure { error, reason, path: Some(path.clone()) })
}
