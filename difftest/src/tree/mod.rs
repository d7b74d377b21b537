//! A generated program as a tree of text, in any language. One shrinker serves all the generators that make these.

mod shrink;

use std::collections::BTreeSet;
use std::fmt::{self, Display, Formatter};

/// In a node's form, this stands for the next of its parts.
const HOLE: char = '@';

/// A program. Its `Display` is the source text.
#[derive(Clone, Debug)]
pub struct Tree {
    pub(crate) root: Node,
    /// Variables and constants that the shrinker may put in the place of an expression.
    pub(crate) stock: Vec<Node>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Node {
    pub sort: Sort,
    /// The typing rule that it needs, for the tally. It may be empty.
    pub rule: &'static str,
    pub form: String,
    pub parts: Vec<Node>,
}

/// What may take a node's place. Expressions with one number have one type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Sort {
    /// Lines, each of which may be left out. It has no form.
    Lines,
    /// A line that gives this name to its only part.
    Binding(String),
    /// A line that defines a function with this name and these parameters. Its parts are its lines and its result.
    Function(String, Vec<String>),
    Value(u64),
    /// An expression that can be assigned to.
    Place(u64),
    Other,
}

impl Node {
    pub fn new(sort: Sort, rule: &'static str, form: impl Into<String>, parts: impl Into<Vec<Self>>) -> Self {
        Self { sort, rule, form: form.into(), parts: parts.into() }
    }

    pub fn other(rule: &'static str, form: impl Into<String>, parts: impl Into<Vec<Self>>) -> Self {
        Self::new(Sort::Other, rule, form, parts)
    }

    pub fn lines(lines: Vec<Self>) -> Self {
        Self::new(Sort::Lines, "", "", lines)
    }

    /// This node and all below it, parents first.
    fn walk<'n>(&'n self, visit: &mut impl FnMut(&'n Self)) {
        visit(self);
        self.parts.iter().for_each(|part| part.walk(visit));
    }

    /// Without indentation.
    pub fn text(&self) -> String {
        let mut text = String::new();
        self.write(&mut text);
        text
    }

    fn write(&self, text: &mut String) {
        if self.sort == Sort::Lines {
            for line in &self.parts {
                line.write(text);
                text.push('\n');
            }
            return;
        }
        let mut pieces = self.form.split(HOLE);
        text.extend(pieces.next());
        for (part, after) in self.parts.iter().zip(pieces) {
            let needs_brackets = part.is_prefixed() && (after.starts_with(['.', '[', '(']) || after.starts_with("->"));
            text.extend(needs_brackets.then_some('('));
            part.write(text);
            text.extend(needs_brackets.then_some(')'));
            text.push_str(after);
        }
    }

    /// Whether it starts with an operator or a cast. A form with an infix operator brings its own brackets.
    fn is_prefixed(&self) -> bool {
        let mut depth = 0;
        let closing = self.form.bytes().position(|byte| {
            depth += i32::from(byte == b'(') - i32::from(byte == b')');
            depth == 0
        });
        self.form.starts_with(['*', '&']) || self.form.starts_with('(') && closing != Some(self.form.len() - 1)
    }
}

impl Tree {
    /// The typing rules that the program needs.
    pub fn rules(&self) -> BTreeSet<&'static str> {
        let mut rules = BTreeSet::new();
        self.root.walk(&mut |node| rules.extend(Some(node.rule).filter(|rule| !rule.is_empty())));
        rules
    }
}

impl Display for Tree {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut depth = 0;
        for line in self.root.text().lines() {
            depth -= usize::from(line.starts_with('}'));
            (0..depth).try_for_each(|_| f.write_str("  "))?;
            writeln!(f, "{line}")?;
            depth += usize::from(line.ends_with('{'));
        }
        Ok(())
    }
}
