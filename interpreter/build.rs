//! Embeds the C library, and indexes its units by the names on their `// provides:` lines.

use std::collections::BTreeMap;
use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=libc");
    let mut files = BTreeMap::new();
    for folder in ["include", "src"] {
        collect(&Path::new("libc").join(folder), "", &mut files)?;
    }
    let (mut headers, mut units) = (String::new(), Vec::new());
    let mut providers = BTreeMap::new();
    for (name, path) in &files {
        let text = format!("include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/\", {path:?}))");
        if name.ends_with(".h") {
            writeln!(headers, "({name:?}, {text}),")?;
        } else if name.ends_with(".c") {
            let source = fs::read_to_string(path)?;
            let provided = source.lines().map_while(|line| line.strip_prefix("// provides:"));
            for symbol in provided.flat_map(str::split_whitespace) {
                if providers.insert(symbol.to_owned(), units.len()).is_some() {
                    return Err(format!("{name} provides {symbol}, which is provided already").into());
                }
            }
            units.push(format!("Unit {{ name: {name:?}, text: {text} }}"));
        }
    }
    let (units, providers) = (units.join(",\n"), Vec::from_iter(providers));
    let code = format!(
        "static HEADERS: &[(&str, &str)] = &[{headers}];\n\
         static UNITS: &[Unit] = &[{units}];\n\
         static PROVIDERS: &[(&str, usize)] = &{providers:?};\n"
    );
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("library.rs"), code)?)
}

/// Adds the files under `folder` to `files`, each under its relative name after `prefix`.
fn collect(folder: &Path, prefix: &str, files: &mut BTreeMap<String, PathBuf>) -> Result<(), Box<dyn Error>> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = format!("{prefix}{}", entry.file_name().to_string_lossy());
        if entry.file_type()?.is_dir() {
            collect(&entry.path(), &format!("{name}/"), files)?;
        } else if files.insert(name.clone(), entry.path()).is_some() {
            return Err(format!("the C library has two files named {name}").into());
        }
    }
    Ok(())
}
