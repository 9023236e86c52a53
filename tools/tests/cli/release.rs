//! What a release says of itself agrees with what it is.

use crate::{Folder, ROOT};

const VERSION: &str = env!("CARGO_PKG_VERSION");

fn read(path: &str) -> String {
    std::fs::read_to_string(format!("{ROOT}/{path}")).unwrap()
}

#[test]
fn the_changelog_and_the_second_lock_file_have_this_version() {
    let changelog = read("CHANGELOG.md");
    let versions = Vec::from_iter(changelog.lines().filter_map(|line| line.strip_prefix("## ")));
    assert!(versions[0] == VERSION && !versions[1..].contains(&VERSION), "{versions:?}");
    for name in ["conformance", "fuzz", "reference", "stack-fe"] {
        let entry = format!("name = \"lispec-{name}\"\nversion = \"{VERSION}\"");
        assert!(read("fuzz/libfuzzer/Cargo.lock").contains(&entry), "{entry}");
    }
}

#[test]
fn the_workflows_install_rust_and_save_lispec_before_a_check_can_fail() {
    let steps = ["cache/restore@", "rustup toolchain install", "cache/save@", "run: lispec "];
    for name in ["github", "regressions"] {
        let workflow = read(&format!("examples/{name}-workflow.yml"));
        let places = steps.map(|step| workflow.find(step).expect(step));
        assert!(places.is_sorted(), "{name}");
    }
}

#[test]
fn the_list_for_amalgam_keeps_its_name_and_tells_of_both_commits() {
    let list = read("conformance/dialects/amalgam/known-failures/amalgam-c3c1a97.toml");
    assert!(list.contains("c3c1a97") && list.contains("de0f55c"));
    Folder::new()
        .line("check --dialect amalgam --known-failures amalgam-c3c1a97 --filter amalgam/concat/")
        .shows(1, &["now passes: amalgam/concat/joins"]);
}
