//! The preludes that are part of tagc: annotated declarations of library functions.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use tagc_grammar::source::SourceMap;
use tagc_grammar::syntax::ast::Name;
use tagc_grammar::syntax::{Options, Parser};
use tagc_grammar::typed::{Function, Object, Unit};
use tagc_grammar::{sema, stack};

/// It is parsed apart from any program, so its spans mean nothing to one.
pub struct Prelude {
    pub(super) unit: Unit,
    functions: FxHashMap<Name, usize>,
}

impl Prelude {
    pub const BUILT_IN_TEXT: &str = include_str!("prelude.h");

    /// The C library. It is parsed once, when first asked for.
    pub fn built_in() -> &'static Self {
        static PRELUDE: LazyLock<Prelude> = LazyLock::new(|| Prelude::embedded(Prelude::BUILT_IN_TEXT));
        &PRELUDE
    }

    /// From text that is part of tagc, and so has no errors. It can include no header.
    pub fn embedded(text: &'static str) -> Self {
        let unit = stack::with_room(|| {
            let mut parser = Parser::new(Options::default(), |_| None);
            sema::check(&parser.parse_text(&mut SourceMap::new(), "prelude.h", text.as_bytes(), true)?, &mut Vec::new())
        });
        let unit = unit.expect("a built-in prelude compiles");
        let functions = unit.functions.iter().map(|function| function.entity.name.clone()).zip(0..).collect();
        Self { unit, functions }
    }

    pub(crate) fn function(&self, name: &str) -> Option<&Function> {
        self.functions.get(name).map(|&index| &self.unit.functions[index])
    }

    pub(super) fn object(&self, name: &str) -> Option<&Object> {
        self.unit.objects.iter().find(|object| object.entity.name.as_str() == name)
    }
}
