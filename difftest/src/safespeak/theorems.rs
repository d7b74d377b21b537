//! Progress and preservation (theorems 5.1, 5.3, 6.1 and 6.2 of the thesis), checked on one run.

use tagc_checkers::safespeak::syntax::Program;
use tagc_checkers::safespeak::{Applied, Error, Memory, Path, Type, TypeId, Typing, Value, evaluate};

const MOST_STEPS: u64 = 1_000_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Breach {
    /// Evaluation is stuck, has an error that types rule out, or leaves a variable with a value of another type.
    Progress(String),
    /// An expression has given a value of another type.
    Preservation(String),
}

/// Runs a typed program, and gives the first breach of each theorem.
pub fn check_theorems(program: &Program, typing: &Typing) -> Vec<Breach> {
    let (mut progress, mut preservation) = (None, None);
    let ended = evaluate(program, MOST_STEPS, &mut |&Applied { rule, result, memory, .. }| {
        let judge = Judge { typing, memory };
        let wrong = |value: &Value, ty| format!("after {}, {value} is no `{}`", rule.name(), typing.show(ty));
        if let Some((expr, value)) = result {
            let ty = typing.of_expr(expr);
            let fits = match value {
                Value::Reference(path) if rule.gives_path() => judge.leads_to(path, ty),
                _ => judge.fits(value, ty),
            };
            preservation = preservation.take().or_else(|| (!fits).then(|| wrong(value, ty)));
        }
        let mut variables = memory.variables().map(|(variable, value)| (value, typing.of_variable(variable)));
        let misfit = variables.find(|&(value, ty)| !judge.fits(value, ty));
        progress = progress.take().or_else(|| misfit.map(|(value, ty)| wrong(value, ty)));
    });
    let is_allowed = |error| matches!(error, Error::Div | Error::Array | Error::Ptr);
    let progress =
        progress.or(ended.err().filter(|stop| !is_allowed(stop.failure.error)).map(|stop| stop.failure.to_string()));
    progress.map(Breach::Progress).into_iter().chain(preservation.map(Breach::Preservation)).collect()
}

/// The typing of values: figure 5.5, and S-TAINTED.
struct Judge<'a> {
    typing: &'a Typing,
    memory: &'a Memory,
}

impl Judge<'_> {
    fn fits(&self, value: &Value, ty: TypeId) -> bool {
        match (value, &self.typing[ty]) {
            (Value::Int(_), Type::Int) | (Value::Float(_), Type::Float) | (Value::Unit, Type::Unit) => true,
            (Value::Reference(path), &Type::Pointer { target, user }) => {
                (path.tainted == user || user && path.is_null()) && self.leads_to(path, target)
            }
            (Value::Array(items), &Type::Array { element, lengths: Some((least, most)) }) => {
                (least..=most).contains(&items.len()) && items.iter().all(|item| self.fits(item, element))
            }
            (Value::Struct(values), Type::Struct { fields, open: false }) => {
                values.len() == fields.len()
                    && values
                        .iter()
                        .zip(fields)
                        .all(|(value, field)| value.0 == field.0 && self.fits(&value.1, field.1))
            }
            (&Value::Function(code), _) => self.typing.of_expr(code) == ty,
            _ => false,
        }
    }

    /// A path that is null, dangles or is out of bounds has any type, since following it is an error.
    fn leads_to(&self, path: &Path, ty: TypeId) -> bool {
        match self.memory.get(&Path { tainted: false, ..path.clone() }) {
            Ok(value) => self.fits(value, ty),
            Err(failure) => matches!(failure.error, Error::Array | Error::Ptr),
        }
    }
}
