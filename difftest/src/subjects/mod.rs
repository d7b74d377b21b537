//! What can be tested: a generator, and a way to judge its programs.

mod engines;
mod lambda;
mod safespeak;
mod twins;

use std::collections::BTreeSet;

pub use engines::Engines;
pub use lambda::Lambda;
pub use safespeak::SafeSpeak;
pub use twins::{Property, Twins};

use crate::tree::Tree;
use crate::trial::{Setback, Trial};
use crate::workbench::Workbench;

pub trait Subject: Sync {
    /// How the name of a file with one of its programs ends.
    fn ending(&self) -> &'static str;

    fn generate(&self, seed: u64) -> Box<dyn Case>;

    /// The text is all that it goes by, so a saved program can be judged again.
    fn judge(&self, bench: &mut Workbench<'_>, text: &str) -> Result<Trial, Setback>;
}

/// A generated program.
pub trait Case {
    fn text(&self) -> String;

    /// The typing rules that it needs.
    fn rules(&self) -> BTreeSet<&'static str>;

    /// The last of ever smaller texts for which `keeps` held, or its own.
    fn shrunk(&self, keeps: &mut dyn FnMut(&str) -> bool) -> String;
}

impl Case for Tree {
    fn text(&self) -> String {
        self.to_string()
    }

    fn rules(&self) -> BTreeSet<&'static str> {
        Tree::rules(self)
    }

    fn shrunk(&self, keeps: &mut dyn FnMut(&str) -> bool) -> String {
        self.shrink(keeps).to_string()
    }
}

/// A case whose text is changed before anything sees it.
struct Dressed<C, F>(C, F);

impl<C: Case, F: Fn(&str) -> String> Case for Dressed<C, F> {
    fn text(&self) -> String {
        self.1(&self.0.text())
    }

    fn rules(&self) -> BTreeSet<&'static str> {
        self.0.rules()
    }

    fn shrunk(&self, keeps: &mut dyn FnMut(&str) -> bool) -> String {
        self.1(&self.0.shrunk(&mut |text| keeps(&self.1(text))))
    }
}
