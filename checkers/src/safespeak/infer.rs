//! Type inference: the rules of chapters 5 and 6 of the thesis, as equations between types.

use rustc_hash::FxHashSet;
use tagc_grammar::span::Span;

use super::syntax::{Binary, ExprId, ExprKind, InstrId, InstrKind, Program, Unary, VariableId};
use super::types::Typing;
use super::unify::{Fields, Graph, Node, Origin, Result, Shape};
use crate::finding::Finding;

/// Which type system.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Rules {
    /// Each pointer is `kernel` or `user`.
    #[default]
    Qualified,
    /// The simple types with TAINT-IGNORE (section 6.2), which are unsound.
    TaintIgnore,
}

/// The types of a program, or its first type error.
pub fn infer(program: &Program, rules: Rules) -> Result<Typing> {
    let mut graph = Graph::default();
    let mut unknown = |span, source| graph.add(Shape::Unknown, (span, source));
    let variables = program.variables.iter().map(|variable| unknown(variable.span, "this variable")).collect();
    let exprs = program.exprs.iter().map(|expr| unknown(expr.span, "this expression")).collect();
    let mut inference = Inference { program, rules, graph, variables, exprs, demands: Vec::new() };
    for phrase in &program.phrases {
        let value = inference.expr(phrase.value)?;
        if let Some(global) = phrase.global {
            inference.graph.unify(value, inference.variables[global.0], phrase.span)?;
        }
    }
    inference.meet_demands()?;
    let Inference { mut graph, variables, exprs, .. } = inference;
    let mut settle = |nodes: Vec<Node>| nodes.into_iter().map(|node| graph.settle(node)).collect::<Result<Vec<_>>>();
    let (variables, exprs) = (settle(variables)?, settle(exprs)?);
    Ok(Typing { variables, exprs, ..graph.typing })
}

/// What is asked of a type and is no equation. It is looked at last, when the type is known.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Demand {
    Equality,
    Order,
    /// User space may have written it, so its pointers are user pointers.
    Fetched,
}

struct Inference<'p> {
    program: &'p Program,
    rules: Rules,
    graph: Graph,
    variables: Vec<Node>,
    exprs: Vec<Node>,
    demands: Vec<(Demand, Node, Span)>,
}

impl Inference<'_> {
    fn unknown(&mut self, origin: Origin) -> Node {
        self.graph.add(Shape::Unknown, origin)
    }

    fn pointer(&mut self, target: Node, owner: Shape, origin: Origin) -> Shape {
        let is_ignored = self.rules == Rules::TaintIgnore;
        Shape::Pointer(target, self.graph.add(if is_ignored { Shape::Unknown } else { owner }, origin))
    }

    /// Types an expression, which must have this shape.
    fn need(&mut self, id: ExprId, shape: Shape, origin: Origin) -> Result<Node> {
        let needed = self.graph.add(shape, origin);
        self.agree(id, needed)
    }

    fn agree(&mut self, id: ExprId, needed: Node) -> Result<Node> {
        let found = self.expr(id)?;
        self.graph.unify(found, needed, self.program[id].span).map(|()| found)
    }

    /// Types an expression that must be a pointer, and gives its target.
    fn target(&mut self, id: ExprId, owner: Shape, origin: Origin) -> Result<Node> {
        let target = self.unknown(origin);
        let pointer = self.pointer(target, owner, origin);
        self.need(id, pointer, origin).map(|_| target)
    }

    fn expr(&mut self, id: ExprId) -> Result<Node> {
        let (kind, span) = (&self.program[id].kind, self.program[id].span);
        let ty = match *kind {
            ExprKind::Variable(_) => self.variables[self.program.binding(id).0],
            ExprKind::Deref(pointer) => self.target(pointer, Shape::Kernel, (span, "this dereference"))?,
            ExprKind::Unary(Unary::FloatPlus | Unary::FloatMinus, operand) => {
                self.need(operand, Shape::Float, (span, "this operator"))?
            }
            ExprKind::Unary(_, operand) => self.need(operand, Shape::Int, (span, "this operator"))?,
            ExprKind::Binary(operator, left, right) => self.binary(operator, left, right, span)?,
            ExprKind::Set(place, value) => self.expr(place).and_then(|place| self.agree(value, place))?,
            ExprKind::Field(..) | ExprKind::Index(..) | ExprKind::Call(..) => self.elimination(kind, span)?,
            _ => self.construction(kind, span).map(|(shape, source)| self.graph.add(shape, (span, source)))?,
        };
        self.exprs[id.0] = ty;
        Ok(ty)
    }

    /// The forms that take a struct, an array or a function apart.
    fn elimination(&mut self, kind: &ExprKind, span: Span) -> Result<Node> {
        let part = self.unknown((span, "this expression"));
        match *kind {
            ExprKind::Field(whole, ref label) => {
                let fields = Fields { types: [(label.clone(), part)].into(), open: true };
                self.need(whole, Shape::Struct(fields), (span, "this use of a field"))?;
            }
            ExprKind::Index(whole, index) => {
                self.need(whole, Shape::Array(part, None), (span, "this indexing"))?;
                self.need(index, Shape::Int, (span, "this indexing"))?;
            }
            ExprKind::Call(callee, ref arguments) => {
                // The callee comes first, so that a clash is shown at the argument.
                let parameters: Vec<_> = arguments.iter().map(|_| self.unknown((span, "this call"))).collect();
                self.need(callee, Shape::Function(parameters.clone(), part), (span, "this call"))?;
                for (&argument, parameter) in arguments.iter().zip(parameters) {
                    self.agree(argument, parameter)?;
                }
            }
            _ => unreachable!("`expr` hands over only these"),
        }
        Ok(part)
    }

    /// The forms whose type has a shape of their own making.
    fn construction(&mut self, kind: &ExprKind, span: Span) -> Result<(Shape, &'static str)> {
        let pointer = |this: &mut Self, target, owner, source| (this.pointer(target, owner, (span, source)), source);
        Ok(match *kind {
            ExprKind::Int(_) => (Shape::Int, "this constant"),
            ExprKind::Float(_) => (Shape::Float, "this constant"),
            ExprKind::Unit => (Shape::Unit, "this constant"),
            ExprKind::Null => {
                let target = self.unknown((span, "this `null`"));
                pointer(self, target, Shape::Unknown, "this `null`")
            }
            ExprKind::AddressOf(place) => {
                let target = self.expr(place)?;
                pointer(self, target, Shape::Kernel, "this `&`")
            }
            ExprKind::Taint(operand) => {
                let target = self.target(operand, Shape::Unknown, (span, "this `taint`"))?;
                pointer(self, target, Shape::User, "this `taint`")
            }
            ExprKind::Struct(ref fields) => {
                let types = fields.iter().map(|(label, value)| Ok((label.clone(), self.expr(*value)?)));
                (Shape::Struct(Fields { types: types.collect::<Result<_>>()?, open: false }), "this struct")
            }
            ExprKind::Array(ref items) => {
                let element = self.unknown((span, "this array"));
                items.iter().try_for_each(|&item| self.agree(item, element).map(drop))?;
                (Shape::Array(element, Some((items.len(), items.len()))), "this array")
            }
            ExprKind::Function(ref parameters, body) => (self.function(parameters, body, span)?, "this function"),
            ExprKind::GetUser(data, user) | ExprKind::PutUser(data, user) => {
                let data = self.expr(data)?;
                let (shape, source) = pointer(self, data, Shape::User, "this copy");
                self.need(user, shape, (span, source))?;
                if matches!(kind, ExprKind::GetUser(..)) && self.rules == Rules::Qualified {
                    self.demands.push((Demand::Fetched, data, span));
                }
                (Shape::Int, source)
            }
            _ => unreachable!("`expr` types the other forms"),
        })
    }

    fn binary(&mut self, operator: Binary, left: ExprId, right: ExprId, span: Span) -> Result<Node> {
        let origin = (span, "this operator");
        match operator {
            Binary::PointerAdd | Binary::PointerSubtract => {
                self.target(left, Shape::Unknown, origin)?;
                self.need(right, Shape::Int, origin).map(|_| self.exprs[left.0])
            }
            Binary::Equal | Binary::NotEqual | Binary::Order(_) => {
                let operands = self.expr(left).and_then(|left| self.agree(right, left))?;
                let demand = if matches!(operator, Binary::Order(_)) { Demand::Order } else { Demand::Equality };
                self.demands.push((demand, operands, span));
                Ok(self.graph.add(Shape::Int, origin))
            }
            _ => {
                let shape = if matches!(operator, Binary::Float(_)) { Shape::Float } else { Shape::Int };
                self.need(left, shape.clone(), origin)?;
                self.need(right, shape.clone(), origin)?;
                Ok(self.graph.add(shape, origin))
            }
        }
    }

    fn function(&mut self, parameters: &[VariableId], body: InstrId, span: Span) -> Result<Shape> {
        let result = self.unknown((span, "this function's result"));
        if self.instr(body, result)? {
            let end = Span { start: span.end - 1, ..span };
            let unit = self.graph.add(Shape::Unit, (end, "this end, which can be reached with no `return`"));
            self.graph.unify(unit, result, end)?;
        }
        Ok(Shape::Function(parameters.iter().map(|parameter| self.variables[parameter.0]).collect(), result))
    }

    /// Types an instruction of a function that returns `result`. Tells whether it may end with no `return`.
    fn instr(&mut self, id: InstrId, result: Node) -> Result<bool> {
        let condition =
            |this: &mut Self, id| this.need(id, Shape::Int, (this.program[id].span, "its use as a condition"));
        Ok(match self.program[id].kind {
            InstrKind::Pass => true,
            InstrKind::Expr(value) => self.expr(value).map(|_| true)?,
            InstrKind::Return(value) => self.agree(value, result).map(|_| false)?,
            InstrKind::Sequence(ref parts) => {
                parts.iter().try_fold(true, |goes_on, &part| self.instr(part, result).map(|next| goes_on && next))?
            }
            InstrKind::Decl(variable, value, body) => {
                self.agree(value, self.variables[variable.0])?;
                self.instr(body, result)?
            }
            InstrKind::If(test, then, otherwise) => {
                condition(self, test)?;
                self.instr(then, result)? | otherwise.map_or(Ok(true), |branch| self.instr(branch, result))?
            }
            InstrKind::While(test, body) => {
                condition(self, test)?;
                self.instr(body, result)?;
                !matches!(self.program[test].kind, ExprKind::Int(1..))
            }
        })
    }

    fn meet_demands(&mut self) -> Result<()> {
        let mut pending: Vec<_> = self.demands.drain(..).rev().collect();
        let mut met = FxHashSet::default();
        while let Some((demand, node, span)) = pending.pop() {
            if !met.insert((demand, self.graph.root(node))) {
                continue;
            }
            match (demand, self.graph.shape(node)) {
                (_, Shape::Unknown | Shape::Int | Shape::Float)
                | (Demand::Equality, Shape::Pointer(..))
                | (Demand::Fetched, Shape::Unit) => {}
                (Demand::Equality | Demand::Fetched, &Shape::Array(element, _)) => {
                    pending.push((demand, element, span))
                }
                (Demand::Fetched, Shape::Struct(fields)) => {
                    pending.extend(fields.types.values().map(|&field| (demand, field, span)));
                }
                (Demand::Fetched, &Shape::Pointer(_, owner)) => {
                    let user = self.graph.add(Shape::User, (span, "this copy, since it fetches a pointer"));
                    self.graph.unify(user, owner, span)?;
                }
                _ => {
                    let refusal = match demand {
                        Demand::Equality => "cannot be tested for equality",
                        Demand::Order => "has no order",
                        Demand::Fetched => "cannot be taken from user space",
                    };
                    let message = format!("{} {refusal}", self.graph.describe(node)?);
                    let path = vec![self.graph.provenance(node)?];
                    return Err(Box::new(Finding { rule: "type-clash", message, span, path }));
                }
            }
        }
        Ok(())
    }
}
