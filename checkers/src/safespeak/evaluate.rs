//! The evaluator: the rules of chapter 4 and section 6.1 of the thesis. It needs no types.

use tagc_grammar::span::Span;

use super::memory::{self, Memory};
use super::operators;
use super::rule::Rule;
use super::syntax::{ExprId, ExprKind, InstrId, InstrKind, Name, Program, VariableId};
use super::value::{Error, Failure, Path, Selector, Value};

/// How many expressions and instructions may be under way at once, over all calls.
const DEEPEST: usize = 50_000;

/// What a copy gives for a null user pointer: Linux's `-EFAULT`.
pub(super) const BAD_ADDRESS: i32 = -14;

/// One use of a rule.
pub struct Applied<'a> {
    pub rule: Rule,
    pub span: Span,
    /// The expression that it has evaluated, and its value. A left-value's is a reference to its path.
    pub result: Option<(ExprId, &'a Value)>,
    /// Those of a binary operator.
    pub operands: &'a [Value],
    /// As the rule leaves it.
    pub memory: &'a Memory,
}

/// Where and why a program ended early.
#[derive(Debug)]
pub struct Stop {
    pub span: Span,
    pub failure: Box<Failure>,
}

type Result<T> = std::result::Result<T, Stop>;

/// Runs the phrases in order, and shows each rule to `observer`. A rule is a step, and so is each part of a value that
/// is copied, which bounds the memory too.
pub fn evaluate(program: &Program, steps: u64, observer: &mut dyn FnMut(&Applied<'_>)) -> Result<()> {
    let mut machine = Machine { program, memory: Memory::new(program), observer, limit: steps, steps: 0, depth: 0 };
    for phrase in &program.phrases {
        let value = machine.expr(phrase.value)?;
        let rule = phrase.global.map_or(Rule::TopExpr, |global| {
            machine.memory.extend(program, global, value.clone());
            Rule::TopGlobal
        });
        machine.apply(rule, phrase.span, Some((phrase.value, &value)), &[])?;
    }
    Ok(())
}

struct Machine<'a> {
    program: &'a Program,
    memory: Memory,
    observer: &'a mut dyn FnMut(&Applied<'_>),
    limit: u64,
    steps: u64,
    depth: usize,
}

impl Machine<'_> {
    fn apply(&mut self, rule: Rule, span: Span, result: Option<(ExprId, &Value)>, operands: &[Value]) -> Result<()> {
        let is_copy = matches!(rule, Rule::Read | Rule::Set);
        self.spend(span, 1 + result.filter(|_| is_copy).map_or(0, |(_, value)| value.weight()))?;
        (self.observer)(&Applied { rule, span, result, operands, memory: &self.memory });
        Ok(())
    }

    fn spend(&mut self, span: Span, steps: u64) -> Result<()> {
        self.steps = self.steps.saturating_add(steps);
        if self.steps <= self.limit {
            return Ok(());
        }
        Err(Stop { span, failure: Error::Limit.because(format!("the program has not ended in {} steps", self.limit)) })
    }

    /// Concludes `rule` for an expression.
    fn give(&mut self, rule: Rule, id: ExprId, value: Value) -> Result<Value> {
        self.apply(rule, self.program[id].span, Some((id, &value)), &[]).map(|()| value)
    }

    fn at<T>(&self, id: ExprId, result: memory::Result<T>) -> Result<T> {
        result.map_err(|failure| Stop { span: self.program[id].span, failure })
    }

    fn stuck<T>(&self, id: ExprId, found: &Value, needed: &str) -> Result<T> {
        self.at(id, Err(Error::Stuck.because(format!("this is {}, not {needed}", found.kind()))))
    }

    fn nested<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == DEEPEST {
            let reason = format!("the stack is full, after {} nested calls", self.memory.frames);
            return Err(Stop { span, failure: Error::Limit.because(reason) });
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    fn int(&mut self, id: ExprId) -> Result<i32> {
        match self.expr(id)? {
            Value::Int(number) => Ok(number),
            other => self.stuck(id, &other, "an integer"),
        }
    }

    fn pointer(&mut self, id: ExprId) -> Result<Path> {
        match self.expr(id)? {
            Value::Reference(path) => Ok(path),
            other => self.stuck(id, &other, "a pointer"),
        }
    }

    fn place(&mut self, id: ExprId) -> Result<Path> {
        let expr = &self.program[id];
        let (rule, path) = self.nested(expr.span, |this| {
            let (rule, mut path, selector) = match expr.kind {
                ExprKind::Variable(_) => (Rule::PhiVar, this.memory.lookup(this.program.binding(id)), None),
                ExprKind::Deref(pointer) => (Rule::PhiDeref, this.pointer(pointer)?, None),
                ExprKind::Field(whole, ref label) => {
                    (Rule::PhiStruct, this.place(whole)?, Some(Selector::Field(label.clone())))
                }
                ExprKind::Index(whole, index) => {
                    (Rule::PhiArray, this.place(whole)?, Some(Selector::Index(this.int(index)?.into())))
                }
                _ => unreachable!("the parser admits only left-values here"),
            };
            path.selectors.extend(selector);
            Ok((rule, path))
        })?;
        match self.give(rule, id, Value::Reference(path))? {
            Value::Reference(path) => Ok(path),
            _ => unreachable!("a value comes back as it was given"),
        }
    }

    /// Each form that recurses has a function of its own, which keeps the host's frames small.
    fn expr(&mut self, id: ExprId) -> Result<Value> {
        let expr = &self.program[id];
        self.nested(expr.span, |this| match expr.kind {
            ExprKind::Int(number) => this.give(Rule::Constant, id, Value::Int(number)),
            ExprKind::Float(number) => this.give(Rule::Constant, id, Value::Float(number)),
            ExprKind::Null => this.give(Rule::Constant, id, Value::Reference(Path::default())),
            ExprKind::Unit => this.give(Rule::Constant, id, Value::Unit),
            ExprKind::Function(..) => this.give(Rule::Function, id, Value::Function(id)),
            ExprKind::Variable(_) | ExprKind::Deref(_) | ExprKind::Field(..) | ExprKind::Index(..) => this.read(id),
            ExprKind::AddressOf(place) => {
                this.place(place).and_then(|path| this.give(Rule::AddressOf, id, Value::Reference(path)))
            }
            ExprKind::Taint(pointer) => this
                .pointer(pointer)
                .and_then(|path| this.give(Rule::Taint, id, Value::Reference(Path { tainted: true, ..path }))),
            ExprKind::Unary(operator, operand) => this
                .expr(operand)
                .and_then(|operand| this.give(Rule::Unary, id, this.at(id, operators::unary(operator, &operand))?)),
            ExprKind::Array(ref items) => this.all(items).and_then(|all| this.give(Rule::Array, id, Value::Array(all))),
            ExprKind::Binary(operator, left, right) => this.all(&[left, right]).and_then(|operands| {
                let value = this.at(id, operators::binary(operator, &operands[0], &operands[1]))?;
                this.apply(Rule::Binary, expr.span, Some((id, &value)), &operands).map(|()| value)
            }),
            ExprKind::Set(place, value) => this.set(id, place, value),
            ExprKind::Struct(ref fields) => this.fields(id, fields),
            ExprKind::Call(callee, ref arguments) => this.call(id, callee, arguments),
            ExprKind::GetUser(place, pointer) => this.get_user(id, place, pointer),
            ExprKind::PutUser(value, pointer) => this.put_user(id, value, pointer),
        })
    }

    fn all(&mut self, exprs: &[ExprId]) -> Result<Vec<Value>> {
        let mut values = Vec::with_capacity(exprs.len());
        for &id in exprs {
            values.push(self.expr(id)?);
        }
        Ok(values)
    }

    fn read(&mut self, id: ExprId) -> Result<Value> {
        let path = self.place(id)?;
        let value = self.at(id, self.memory.get(&path).cloned())?;
        self.give(Rule::Read, id, value)
    }

    fn set(&mut self, id: ExprId, place: ExprId, value: ExprId) -> Result<Value> {
        let (path, value) = (self.place(place)?, self.expr(value)?);
        self.write(place, &path, value.clone())?;
        self.give(Rule::Set, id, value)
    }

    fn write(&mut self, id: ExprId, path: &Path, value: Value) -> Result<()> {
        let written = self.memory.set(path, value);
        self.at(id, written)
    }

    fn fields(&mut self, id: ExprId, fields: &[(Name, ExprId)]) -> Result<Value> {
        let values = self.all(&self.program[id].kind.parts())?;
        let mut fields: Vec<_> = fields.iter().map(|field| field.0.clone()).zip(values).collect();
        fields.sort_by(|a, b| a.0.cmp(&b.0));
        self.give(Rule::Struct, id, Value::Struct(fields))
    }

    fn get_user(&mut self, id: ExprId, place: ExprId, pointer: ExprId) -> Result<Value> {
        let (to, from) = (self.place(place)?, self.pointer(pointer)?);
        if from.is_null() {
            return self.give(Rule::GetUser, id, Value::Int(BAD_ADDRESS));
        }
        let mut value = self.at(pointer, self.memory.get(&Path { tainted: false, ..from }).cloned())?;
        self.spend(self.program[id].span, value.weight())?;
        value.taint();
        self.write(place, &to, value)?;
        self.give(Rule::GetUser, id, Value::Int(0))
    }

    fn put_user(&mut self, id: ExprId, value: ExprId, pointer: ExprId) -> Result<Value> {
        let (value, to) = (self.expr(value)?, self.pointer(pointer)?);
        if to.is_null() {
            return self.give(Rule::PutUser, id, Value::Int(BAD_ADDRESS));
        }
        self.write(pointer, &Path { tainted: false, ..to }, value)?;
        self.give(Rule::PutUser, id, Value::Int(0))
    }

    fn call(&mut self, id: ExprId, callee: ExprId, arguments: &[ExprId]) -> Result<Value> {
        let (function, arguments) = (self.expr(callee)?, self.all(arguments)?);
        let (program, count) = (self.program, arguments.len());
        let (parameters, body) = match function {
            Value::Function(code) if let ExprKind::Function(parameters, body) = &program[code].kind => {
                (parameters, body)
            }
            other => return self.stuck(callee, &other, "a function"),
        };
        if parameters.len() != count {
            let reason = format!("the number of arguments is {count}, and that of parameters {}", parameters.len());
            return self.at(id, Err(Error::Stuck.because(reason)));
        }
        self.memory.frames += 1;
        parameters.iter().zip(arguments).for_each(|(&parameter, value)| self.memory.extend(program, parameter, value));
        let returned = self.instr(*body)?;
        self.memory.clean_up(count);
        self.memory.frames -= 1;
        self.give(Rule::Call, id, returned.unwrap_or(Value::Unit))
    }

    /// Reduces an instruction to `pass`, or to the `return` of a value.
    fn instr(&mut self, id: InstrId) -> Result<Option<Value>> {
        let (kind, span) = (&self.program[id].kind, self.program[id].span);
        self.nested(span, |this| match *kind {
            InstrKind::Pass => this.apply(Rule::Pass, span, None, &[]).map(|()| None),
            InstrKind::Expr(value) => {
                this.expr(value).and_then(|_| this.apply(Rule::Discard, span, None, &[])).map(|()| None)
            }
            InstrKind::Return(id) => this
                .expr(id)
                .and_then(|value| this.apply(Rule::Return, span, Some((id, &value)), &[]).map(|()| Some(value))),
            InstrKind::Sequence(ref parts) => this.sequence(parts),
            InstrKind::Decl(variable, value, body) => this.declare(span, variable, value, body),
            InstrKind::If(condition, then, otherwise) => {
                match if this.holds(condition)? { Some(then) } else { otherwise } {
                    Some(branch) => this.instr(branch),
                    None => Ok(None),
                }
            }
            InstrKind::While(condition, body) => this.repeat(span, condition, body),
        })
    }

    fn sequence(&mut self, parts: &[InstrId]) -> Result<Option<Value>> {
        for (index, &part) in parts.iter().enumerate() {
            if index > 0 {
                self.apply(Rule::Sequence, self.program[part].span, None, &[])?;
            }
            if let Some(returned) = self.instr(part)? {
                return Ok(Some(returned));
            }
        }
        Ok(None)
    }

    fn declare(&mut self, span: Span, variable: VariableId, value: ExprId, body: InstrId) -> Result<Option<Value>> {
        let value = self.expr(value)?;
        self.memory.extend(self.program, variable, value);
        let returned = self.instr(body)?;
        self.memory.clean_up(1);
        self.apply(if returned.is_some() { Rule::DeclReturn } else { Rule::Decl }, span, None, &[])?;
        Ok(returned)
    }

    fn holds(&mut self, condition: ExprId) -> Result<bool> {
        let holds = self.int(condition)? != 0;
        self.apply(if holds { Rule::IfTrue } else { Rule::IfFalse }, self.program[condition].span, None, &[])?;
        Ok(holds)
    }

    fn repeat(&mut self, span: Span, condition: ExprId, body: InstrId) -> Result<Option<Value>> {
        loop {
            self.apply(Rule::While, span, None, &[])?;
            if !self.holds(condition)? {
                return Ok(None);
            }
            if let Some(returned) = self.instr(body)? {
                return Ok(Some(returned));
            }
        }
    }
}
