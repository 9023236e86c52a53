//! The modules of the harness import only from those below them.

use std::path::Path;

use regex::Regex;
use walkdir::WalkDir;

/// The lowest first. Modules on one floor know nothing of each other.
const CONFORMANCE: &[&str] = &[
    "system",
    "text",
    "implementation",
    "dialect",
    "document driver",
    "spec run",
    "check",
    "report bless",
];

const FUZZ: &[&str] = &[
    "program call_stack stack_fe",
    "form",
    "generator recognisers",
    "compare",
    "reduce",
    "causes finding",
    "fuzzer",
];

/// The modules that `source`, which is `depth` modules below its crate's root, names from that root.
fn imports(source: &str, depth: usize) -> Vec<String> {
    // A released path is kept by a re-export, and tests and doc comments may use anything.
    let source = source.split("#[cfg(test)]\nmod").next().unwrap();
    let is_code = |line: &&str| {
        !line.trim().starts_with("//") && !line.starts_with("pub use crate::spec::{Stage,")
    };
    let code = source.lines().filter(is_code).collect::<Vec<_>>().join("\n");
    let path = Regex::new(&format!(r"(?:\bcrate::|(?:super::){{{depth}}})(\w+|\{{|\*)")).unwrap();
    path.captures_iter(&code).map(|found| found[1].to_owned()).collect()
}

/// What `module` imports that is not below it.
fn upward(floors: &[&str], module: &str, imports: Vec<String>) -> Vec<String> {
    let floor = |name: &str| floors.iter().position(|floor| floor.split(' ').any(|it| it == name));
    let own = floor(module).unwrap_or_else(|| panic!("`{module}` is on no floor"));
    let is_allowed = |name: &String| name == module || floor(name).is_some_and(|it| it < own);
    imports.into_iter().filter(|name| !is_allowed(name)).collect()
}

#[test]
fn no_import_points_upward_or_through_the_root() {
    let mut wrong = Vec::new();
    for (folder, floors) in [("src", CONFORMANCE), ("../fuzz/src", FUZZ)] {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
        let files = WalkDir::new(&root).into_iter().map(|entry| entry.unwrap().into_path());
        for file in files.filter(|it| it.extension().is_some() && !it.ends_with("lib.rs")) {
            let inner = file.strip_prefix(&root).unwrap().with_extension("");
            let modules: Vec<_> = inner.iter().filter(|&name| name != "mod").collect();
            let imports = imports(&std::fs::read_to_string(&file).unwrap(), modules.len());
            let upward = upward(floors, modules[0].to_str().unwrap(), imports);
            wrong.extend(upward.iter().map(|name| format!("{}: {name}", file.display())));
        }
    }
    assert_eq!(wrong, [""; 0]);
}

#[test]
fn each_kind_of_wrong_import_is_seen() {
    let source = "use crate::check::Report;\nuse crate::Outcome;\nuse crate::{text, run};\n\
        use super::super::report::Matrix;\nuse super::halt;\nuse crate::text::counted;\n\
        fn f() { crate::document::read() }";
    let wrong = upward(CONFORMANCE, "driver", imports(source, 2));
    assert_eq!(wrong, ["check", "Outcome", "{", "report", "document"]);
}
