//! Each format, as its own tools read it.

use lispec_conformance::Role;

use crate::notations::assert_compared;
use crate::{errors, parse, steps, verdicts};

#[test]
fn markdown_fences_are_those_of_commonmark() {
    assert_compared(
        "a.md",
        "1. ```lisp\n   > 1\n   1\n   ```\n\n```\n> (print \"<Tag>\")\n<Tag>\nnil\n> 3\n@N\n```",
    );
    assert_compared("a.md", "> ```c\n> int x;\n\n```lisp\n> 3\n@N\n```");
    assert_compared("a.md", "```\n> (print \"```fe\")\n```fe\nnil\n> 3\n@N\n```");
    assert_compared(
        "a.md",
        "<Tab>\n```\n> 1\n1\n\n> '<B>\n<B>\n```\n</Tab>\n\n<Tab>\n    ```\n    > 3\n    @N\n    ```\n</Tab>",
    );
}

#[test]
fn myst_and_mdx_have_their_own_directives_and_comments() {
    assert_compared("a.md", "```{code-block} scheme\n:caption: One\n\n> '3\n@N\n```");
    assert_compared("a.md", "```{code-cell} lisp\n---\ntags: [a]\n---\n3 ; => @N\n```");
    assert_eq!(steps("a.md", "```{code-block} ruby\n> (x)\n```"), []);
    for mark in ["{/* lispec: skip */}", "% lispec: skip"] {
        assert_eq!(verdicts("a.mdx", &format!("{mark}\n```\n> 1\n2\n```")), ["skipped"]);
    }
}

#[test]
fn a_pre_element_is_a_block() {
    assert_compared("a.md", "<pre>\n&gt; (&lt; 1 2)\nt\n\n&gt; <b>3</b>\n@N\n</pre>");
    assert_compared(
        "a.md",
        "<div>\n<pre><code class=\"language-lisp\">> 1\n1\n\n> 3\n@N</code></pre>\n</div>",
    );
    assert_compared("a.md", "> <pre>(+ 1 2) ; =&gt; @N\n> </pre>");
    assert_eq!(steps("a.md", "<!--\n<pre>\n> 1\n2\n</pre>\n-->"), []);
}

#[test]
fn restructured_text_is_read_as_docutils_reads_it() {
    for text in [
        ".. note::\n\n   .. code:: lisp\n\n\t> 3\n\t@N\n",
        ".. code:: lisp\n\n   > (+ 1\n\t2)\n   @N\n",
        ".. code:: lisp\n\n       A banner\n   > 3\n   @N\n",
        "#. - .. code-block:: lisp\n\n        > 3\n        @N\n\n     Prose.\n",
        "- Try::\n\n    > 3\n    @N\n\n  Prose.\n",
        ".. [1] A footnote::\n\n      > 3\n      @N\n",
        "..\n\n   .. code::\n\n      > 3\n      @N\n",
        ".. parsed-literal::\n\n   > **(\\* 1 3)**\n   @N\n",
    ] {
        assert_compared("a.rst", text);
    }
    for hidden in
        [".. Old::\n\n".replace("Old", "An old one"), "..\n   Old:\n\n   .. code::\n\n".to_owned()]
    {
        assert_eq!(steps("a.rst", &format!("{hidden}      > (+ 1 2)\n      4\n")), []);
    }
    assert_eq!(verdicts("a.rst", ".. parsed-literal::\n\n   > (car *list*)\n   1\n"), ["skipped"]);
}

#[test]
fn org_has_source_blocks_and_their_results() {
    for text in [
        "* Sums\n  #+BEGIN_SRC lisp :exports both\n  > (+ 1 2)\n  @N\n  #+END_SRC",
        "#+begin_example\n> '*a\n,*a\n> 3\n@N\n#+end_example",
        ": > 3\n: @N\nProse.",
        "#+begin_src lisp\n(= x 1)\n(+ x 2)\n#+end_src\n\n#+RESULTS:\n: @N",
        "#+begin_src lisp :results output\n(print 3)\n#+end_src\n#+RESULTS[ab]:\n#+begin_example\n@N\n#+end_example",
    ] {
        assert_compared("a.org", text);
    }
    for text in [
        "# lispec: skip\n#+begin_src lisp\n1 ; => 2\n#+end_src",
        "#+begin_src lisp :eval no\n1 ; => 2\n#+end_src",
        "#+begin_src lisp\n(list 1 2)\n#+end_src\n#+RESULTS:\n| 1 | 3 |",
        "#+begin_src python\n> (1)\n#+end_src",
    ] {
        assert_eq!(verdicts("a.org", text), ["skipped"], "{text}");
    }
    assert_eq!(errors("a.org", "\n#+begin_src lisp\n1"), ["a.org:2: this block is never closed"]);
}

#[test]
fn asciidoc_has_listings_and_literal_paragraphs() {
    for text in [
        "Sums\n----\n\n[source,lisp]\n.A title\n----\n> (+ 1 2) ; <1>\n@N <2>\n----\n<1> A sum.",
        "....\n> 3\n@N\n....",
        "[source,scheme]\n(+ 1 2) ; => @N\n\nProse.",
        "Prose.\n\n  > 3\n  @N\n\nProse.",
        "== Sums\n  > 3\n  @N",
        "====\n  > 3\n  @N\n====",
        "[,lisp]\n----\n(+ 1 2)\n----\n\nIt returns:\n\n----\n@N\n----",
    ] {
        assert_compared("a.adoc", text);
    }
    for text in [
        "// lispec: skip\n----\n> 1\n2\n----",
        "////\n> (+ 1 1)\n3\n////",
        "[source,c]\n----\n> (1)\n----",
    ] {
        assert_eq!(verdicts("a.adoc", text), ["skipped"], "{text}");
    }
}

#[test]
fn texinfo_has_examples_and_signs_of_its_own() {
    for text in [
        "@example\n@group\n(+ 1 2)\n     @result{} @N\n@end group\n@group\n(car 1)\n  @error{} no pair\n@end group\n@end example",
        "@lisp\n(print 3) @r{; Print it.}\n  @print{} @N\n  @result{} nil\n'@{@@@} @result{} @{@@@}\n@end lisp",
        "@smallexample lisp\n> @kbd{(+ 1 2)}\n@c A comment.\n@N\n@end smallexample",
    ] {
        assert_compared("a.texi", text);
    }
    for text in [
        "@lisp\n(car @var{list}) @result{} 1\n@end lisp",
        "@c lispec: skip\n@lisp\n1 @result{} 2\n@end lisp",
    ] {
        assert_eq!(verdicts("a.texi", text), ["skipped"], "{text}");
    }
}

#[test]
fn plain_text_and_source_files_may_have_arrows() {
    assert_compared("README", "Sums (of numbers) work.\n\n  (+ 1 2)  ; => @N\n\nThat is all.");
    assert_compared("sums.fe", "(= x 1)\n\n; A sum.\n(+ x 2) ; => @N\n");
}

/// Asserts that the one example in each of `texts` is skipped for a reason that has `words` in it.
fn assert_skipped(name: &str, words: &str, texts: &[&str]) {
    for text in texts {
        let document = parse(name, text);
        let roles = Vec::from_iter(document.examples.iter().map(|example| &example.role));
        assert!(matches!(roles[..], [Role::Skip(why)] if why.contains(words)), "{text}\n{roles:?}");
        assert_eq!(document.errors, []);
    }
}

#[test]
fn an_include_is_named() {
    let markdown = [
        "```{include} b.md\n```",
        ":::{literalinclude} b.fe\n:::",
        "--8<-- \"b.md\"",
        "```lisp\n> 1\n{{#include b.txt}}\n```",
        "{% include b.md %}",
    ];
    assert_skipped("a.md", "includes", &markdown);
    assert_skipped("a.rst", "includes", &[".. include:: b.rst", ".. literalinclude:: b.fe"]);
    assert_skipped("a.org", "includes", &["#+INCLUDE: \"b.org\""]);
    assert_skipped("a.adoc", "includes", &["include::b.adoc[]", "ifndef::a[include::b.adoc[]]"]);
    assert_skipped("a.texi", "includes", &["@include b.texi"]);
}

#[test]
fn what_is_not_published_does_not_run() {
    let [fence, source] = ["```\n> (+ 1 2)\n3\n```", "#+begin_src lisp\n> (+ 1 2)\n3\n#+end_src"];
    let [listing, lisp] = ["----\n> (+ 1 2)\n3\n----", "@lisp\n> (+ 1 2)\n3\n@end lisp"];
    let literal = "   ::\n\n      > (+ 1 2)\n      3";
    for (name, before, block, after) in [
        ("a.mdx", "{/*", fence, "*/}"),
        ("a.md", "{% comment %}", fence, "{% endcomment %}"),
        ("a.md", "<div>\n<!--\n", fence, "-->"),
        ("a.md", "<script>", "<pre>\n> (+ 1 2)\n3\n</pre>", "</script>"),
        ("a.md", "---\nsummary: |\n", "    > (+ 1 2)\n    3", "---"),
        ("a.rst", ".. todo::\n", literal, ""),
        ("a.rst", ".. ifconfig:: draft\n", literal, ""),
        ("a.org", "* TODO [#A] COMMENT Old\n** Older", source, ""),
        ("a.org", "* Old :sums:noexport:", source, ""),
        ("a.org", "* Old :ARCHIVE:", source, ""),
        ("a.org", "* Old :draft:", source, "#+EXCLUDE_TAGS: draft"),
        ("a.org", "#+header: :exports none", source, ""),
        ("a.adoc", "ifndef::backend-html5[]", listing, "endif::[]"),
        ("a.adoc", "ifndef::a[:Draft:]\nifndef::draft[]", listing, "endif::[]"),
        ("a.texi", "@bye", lisp, ""),
        ("a.texi", "@html", lisp, "@end html"),
    ] {
        assert_skipped(name, "", &[&format!("{before}\n{block}\n{after}")]);
    }
    let hidden = "#+begin_src lisp :exports none\n(= x 3)\n#+end_src";
    assert_skipped("a.org", "not exported", &[&format!("{hidden}\n#+RESULTS:\n: 4")]);
    assert_compared("a.org", &format!("{hidden}\nSo:\n#+begin_src lisp\nx ; => @N\n#+end_src"));
    let text = format!("* COMMENT Old\n{source}\n* New\n{source}");
    assert_eq!(verdicts("a.org", &text), ["skipped", "passed"]);
    assert_compared("a.md", "---\ntitle: Sums\n---\n{/* Old */}\n```\n> 3\n@N\n```\n{/* New */}");
}

#[test]
fn markup_that_is_not_rendered_skips_its_example() {
    let html = ["<pre>> 3<br>3</pre>", "<pre>> 3\n<sup>3</sup></pre>", "<pre>> 3\n<!---->3</pre>"];
    assert_skipped("a.md", "HTML", &html);
    assert_skipped("a.md", "another", &["<pre>1 ; => 1</pre><pre>1 ; => 2</pre>"]);
    assert_skipped("a.md", "directive", &["````{only} html\n```\n> (+ 1 2)\n3\n```\n````"]);
    assert_skipped("a.rst", "link", &[".. parsed-literal::\n\n   > (car_ '(1))\n   1"]);
    assert_skipped("a.org", "label", &["#+begin_src lisp -r\n> 3 (ref:three)\n3\n#+end_src"]);
    for header in [":noweb eval", ":results value\t:var\tx=1"] {
        assert_skipped(
            "a.org",
            "adds",
            &[&format!("#+begin_src lisp {header}\n> <<a>>\n#+end_src")],
        );
    }
    assert_skipped("a.adoc", "callout", &["----\n> 3\n3 \\<1>\n----", "----\n> 3<1>\n3\n----"]);
    assert_skipped("a.adoc", "subs", &["[subs=+q]\n----\n> *3*\n3\n----", "[subs=+r]\n  > '(C)"]);
    for line in ["@exdent 4", "@noindent 4", "@anchor{four}4", "1@c Joined to the next."] {
        assert_skipped("a.texi", "command", &[&format!("@lisp\n> 3\n3\n{line}\n@end lisp")]);
    }
}

#[test]
fn a_block_ends_where_its_format_ends_it() {
    assert_compared("a.rst", ":Example: Try::\n\n      > 3\n      @N\n\n   Prose.");
    assert_compared("a.adoc", "* Try\n+\n[source,lisp]\n> 3 // <1>\n@N\n+ \nProse.");
    assert_compared("a.texi", "@set A 3 @c Three.\n@lisp\n> @value{A}\n@N\n@end lisp @c Done.");
    let source = "#+begin_src lisp\n3 ; => 3\n#+end_src";
    let text = format!("{source}\n#+RESULTS:\n* Sums\n{source}");
    assert_eq!(verdicts("a.org", &text), ["passed"; 2]);
}
