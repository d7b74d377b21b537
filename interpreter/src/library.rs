//! The C library's source text, which `build.rs` embeds from `libc/`.

/// One translation unit of the library.
#[derive(Debug, PartialEq, Eq)]
pub struct Unit {
    /// Its file name, such as `printf.c`.
    pub name: &'static str,
    /// Its source. The opening `// provides:` lines list its external definitions.
    pub text: &'static str,
}

// HEADERS and PROVIDERS are sorted by name, and PROVIDERS holds indices into UNITS.
include!(concat!(env!("OUT_DIR"), "/library.rs"));

/// The text of a standard header such as `sys/stat.h`, or of a private one that units include.
pub fn header(name: &str) -> Option<&'static str> {
    HEADERS.binary_search_by_key(&name, |entry| entry.0).ok().map(|index| HEADERS[index].1)
}

/// The unit that defines a function or variable.
pub fn unit_providing(symbol: &str) -> Option<&'static Unit> {
    PROVIDERS.binary_search_by_key(&symbol, |entry| entry.0).ok().map(|index| &UNITS[PROVIDERS[index].1])
}

/// Every unit.
pub fn units() -> &'static [Unit] {
    UNITS
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::host::HostCall;
    use std::collections::BTreeSet;
    use tagc_grammar::source::SourceMap;
    use tagc_grammar::syntax::{Options, Parser};
    use tagc_grammar::typed::{self, Linkage, Symbol};
    use tagc_grammar::{sema, stack};

    /// Fails with the message of the first error or warning.
    fn check(name: &str, text: &str) -> Result<typed::Unit, String> {
        stack::with_room(|| {
            let mut parser = Parser::new(Options::default(), header);
            let tree = parser.parse_text(&mut SourceMap::new(), name, text.as_bytes().to_vec(), true);
            let mut warnings = parser.take_warnings();
            let unit =
                tree.and_then(|tree| sema::check(&tree, &mut warnings)).map_err(|error| error.message.clone())?;
            warnings.first().map_or(Ok(unit), |warning| Err(warning.message.clone()))
        })
    }

    #[test]
    fn each_unit_provides_what_it_defines_and_calls_only_what_the_host_has() {
        for (index, unit) in units().iter().enumerate() {
            let checked = check(unit.name, unit.text).unwrap_or_else(|message| panic!("{}: {message}", unit.name));
            let entities = checked.definitions.iter().filter_map(|&symbol| match symbol {
                Symbol::Function(id) => Some(&checked[id].entity),
                Symbol::Object(id) => Some(&checked[id].entity),
                Symbol::String(_) => None,
            });
            let external = entities.filter(|entity| entity.linkage == Linkage::External);
            let defined: BTreeSet<_> = external.map(|entity| entity.name.to_string()).collect();
            let provided = PROVIDERS.iter().filter(|entry| entry.1 == index).map(|entry| entry.0.to_owned()).collect();
            assert_eq!(defined, provided, "{}", unit.name);
            for function in &checked.functions {
                if let Some(call) = function.entity.name.to_string().strip_prefix("__host_") {
                    assert!(HostCall::named(call).is_some(), "{}: {call}", unit.name);
                }
            }
        }
    }

    #[test]
    fn each_header_stands_alone_and_declares_only_what_exists() {
        const BUILT_IN: [&str; 5] = ["alloca", "setjmp", "_setjmp", "sigsetjmp", "__sigsetjmp"];
        for (name, text) in HEADERS.iter().filter(|(name, _)| !name.starts_with("__")) {
            match check("test.c", &format!("#define _GNU_SOURCE\n#include <{name}>\n#include <{name}>\nint x;")) {
                Err(message) => assert!(text.starts_with("#error") && message.contains("not supported"), "{message}"),
                Ok(checked) => {
                    for function in checked.functions.iter().map(|function| function.entity.name.to_string()) {
                        let exists = unit_providing(&function).is_some() || BUILT_IN.contains(&&*function);
                        assert!(exists, "{name}: {function}");
                    }
                }
            }
        }
    }
}
