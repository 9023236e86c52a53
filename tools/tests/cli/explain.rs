//! `lispec explain`.

use crate::{Folder, ROOT};

#[test]
fn a_rule_is_shown_with_its_prose_and_examples() {
    let folder = Folder::new();
    for topic in ["fe/let/top-level", "fe/let/top-level#2", "let/top-level"] {
        let ran = folder.run(&["explain", topic]);
        ran.shows(0, &["There is no body", "    > (let x 5)\n    nil\n", "    > (= x 1)\n"]);
        assert_eq!(ran.stdout.matches("fe/").count(), 1);
    }
    folder.line("explain fe-nc/is/tolerance").shows(0, &["> (is 0.3 (+ 0.1 0.2))"]);
    folder.line("explain control").shows(0, &["fe/if/chain (", "fe/while/"]);
    folder.line("explain fe/if/chian").shows(2, &["`fe/if/chain`"]);
    folder.line("explain zzzzzz").shows(2, &["The chapters are reading, "]);
}

#[test]
fn a_fork_s_rules_are_in_its_own_names() {
    let example = format!("{ROOT}/examples/my-lisp");
    let ran = Folder::new().run(&["explain", "--dialect", &example, "fe/is/types"]);
    ran.shows(0, &["my-lisp/is/types", "(== 0 nil)"]);
}
