//! The built-in dialects are embedded as a folder, which Cargo would not watch by itself.

fn main() {
    println!("cargo::rerun-if-changed=dialects");
}
