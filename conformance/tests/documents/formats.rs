//! Each format, as its own tools read it.

use crate::notations::assert_compared;
use crate::{errors, steps, verdicts};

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
