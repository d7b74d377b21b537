//! Configurations of `sif` and `compartments` for any program, so that each can be compared under every policy.

use std::collections::BTreeSet;

use tagc_grammar::core::Program;
use tagc_interpreter::policy::Names;

use crate::random::Random;

/// A configuration file with sections for both policies, made from the program's own names.
/// It is lenient enough for most runs to get some way.
pub fn random_config(program: &Program, seed: u64) -> String {
    let (names, mut random) = (Names::new(program), Random::new(seed));
    sif(names, &mut random) + &compartments(names, &mut random)
}

/// The linker and the elaborator make names that a configuration cannot spell.
fn is_identifier(name: &&str) -> bool {
    !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

fn own_functions(names: Names<'_>) -> BTreeSet<&str> {
    let own = names.functions().filter(|&id| !names.is_library_function(id));
    own.map(|id| names.function(id)).filter(is_identifier).collect()
}

fn own_globals(names: Names<'_>) -> BTreeSet<&str> {
    let own = names.globals().filter(|&id| !names.is_library_global(id) && names.global_owner(id).is_none());
    own.map(|id| names.global(id)).filter(is_identifier).collect()
}

fn sif(names: Names<'_>, random: &mut Random) -> String {
    let (mut places, functions): (Vec<_>, _) =
        (own_globals(names).into_iter().map(str::to_owned).collect(), own_functions(names));
    for id in names.functions().filter(|&id| !names.is_library_function(id) && functions.contains(names.function(id))) {
        let name = names.function(id);
        places.extend((1..=names.parameters(id).len()).map(|number| format!("{name}(#{number})")));
        places.extend((!names.returns_void(id)).then(|| format!("{name}.ret")));
        places.push(format!("{name}.m"));
    }
    let pick = |random: &mut Random, channels: &[&str]| match places.len() {
        count @ 1.. if random.percent(80) => places[random.below(count)].clone(),
        _ => random.pick(channels).to_owned(),
    };
    let sources = [(); 3].map(|()| pick(random, &["<stdin>", "<files>", "<argv>", "<env>"]));
    let mut rule = |source: &String, key: &str, channels: &[&str]| {
        format!("{{ from = {source:?}, {key} = {:?} }}", pick(random, channels))
    };
    let forbid = sources.each_ref().map(|source| rule(source, "to", &["<stdout>", "<stderr>", "<files>"])).join(", ");
    let declassify = rule(&sources[0], "at", &["<files>"]);
    format!("[sif]\nstrict = {}\nforbid = [{forbid}]\ndeclassify = [{declassify}]\n", random.percent(40))
}

fn compartments(names: Names<'_>, random: &mut Random) -> String {
    let some = |random: &mut Random, chance, names: &[&str]| -> Vec<String> {
        names.iter().filter(|_| random.percent(chance)).map(|&name| name.to_owned()).collect()
    };
    let (functions, globals) = (Vec::from_iter(own_functions(names)), Vec::from_iter(own_globals(names)));
    let (apart, rest): (Vec<_>, Vec<_>) = functions.iter().partition(|_| random.percent(35));
    let mut text = format!("[compartment.main]\nexports = {:?}\n", some(random, 95, &rest));
    if !apart.is_empty() {
        text += &format!("[compartment.apart]\nfunctions = {apart:?}\nexports = {:?}\n", some(random, 95, &apart));
        text += &format!("globals = {:?}\n", some(random, 30, &globals));
        if random.percent(25) {
            let all = Vec::from_iter(names.functions().map(|id| names.function(id)).filter(is_identifier));
            text += &format!("imports = {:?}\n", some(random, 90, &all));
        }
    }
    let with_locals = names.functions().filter(|&id| {
        !names.is_library_function(id)
            && functions.contains(&names.function(id))
            && names.locals(id).any(|name| is_identifier(&name))
    });
    let locals: Vec<_> =
        with_locals.filter(|_| random.percent(70)).map(|id| format!("{}.*", names.function(id))).collect();
    let (globals, allocators) = (some(random, 90, &globals), some(random, 70, &functions));
    text + &format!("[shared]\nglobals = {globals:?}\nlocals = {locals:?}\nallocators = {allocators:?}\n")
}
