//! Whether a block is meant for us, to judge by its tag and its content.

use super::arrows;
use super::block::Block;
use super::prompts::Prompts;
use crate::dialect::Dialect;
use crate::text::pattern;

/// Tags of a shell's session, which may start a REPL.
const SHELL_TAGS: &str = "sh bash shell zsh fish console terminal shell-session shellsession";

/// Tags whose blocks may well hold `> (`, and are still not Lisp.
const OTHER_TAGS: &str = "sh bash shell zsh fish powershell c cpp c++ diff patch markdown md rst \
    js javascript ts typescript node python py r lua haskell rust ruby sql html xml comment";

/// Whether a block is for us to run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Relevance {
    Ours,
    /// It is ours if all notations are read.
    Optional,
    Foreign,
}

fn is_in(tags: &str, tag: &str) -> bool {
    tags.split(' ').any(|listed| listed == tag)
}

impl Block {
    /// A tag that we have never heard of may name the author's own Lisp, so the content decides.
    pub(super) fn relevance(&self, prompts: &Prompts<'_>) -> Relevance {
        let dialect = prompts.reading.dialect;
        let (tag, program) = (self.tag.as_str(), prompts.reading.repl.program.as_str());
        let may_be_lisp = !is_in(OTHER_TAGS, tag);
        let is_listed = |tags: &[String]| tags.iter().any(|it| it == tag);
        if self.mark.is_some()
            || tag.is_empty()
            || tag.contains("lisp")
            || is_listed(&dialect.keys().documents.block_tags)
            || dialect.name().to_lowercase().split(['_', '.']).next() == Some(tag)
            || Dialect::named(tag).is_some_and(Dialect::has_spec)
            || (may_be_lisp && self.texts().any(|line| prompts.is_given_call(line)))
        {
            return Relevance::Ours;
        }
        let has_call = self.texts().any(|it| prompts.is_own_call(it) || prompts.is_given_call(it));
        // A shell continues an unfinished command with `> ` as well.
        let unfinished = pattern!(r#"<<|[\\|&({]$|^\$ (for|while|if|case) "#);
        let command = self.opening();
        let name = command.split(' ').nth(1).and_then(|path| path.rsplit('/').next());
        let starts_the_repl = self.is_shell()
            && !unfinished.is_match(command)
            && command.matches(['"', '\'']).count().is_multiple_of(2)
            && (has_call || name == Some(program));
        let is_transcript = prompts.transcript(self).is_some();
        let has_results = self.opening().starts_with(['(', ';']) && self.texts().any(arrows::is_in);
        let is_ours = is_listed(&dialect.keys().documents.further_block_tags)
            || tag == program
            || (may_be_lisp && if is_transcript { has_call } else { has_results })
            || (is_transcript && is_in(SHELL_TAGS, tag) && starts_the_repl);
        if is_ours { Relevance::Optional } else { Relevance::Foreign }
    }

    /// Whether its tag names no language, or says that it holds a result.
    pub(super) fn may_be_a_result(&self) -> bool {
        self.tag.is_empty()
            || self.is_tagged_as_result()
            || is_in("text txt plain plaintext none console", &self.tag)
    }

    pub(super) fn is_tagged_as_result(&self) -> bool {
        is_in("output out stdout result results", &self.tag)
    }

    /// The dialect in the tag, if `ours` is neither it nor a fork of it.
    pub(super) fn other_dialect(&self, ours: &Dialect) -> Option<&'static str> {
        let named = Dialect::named(&self.tag)?.language()?.name;
        (!ours.language()?.name.starts_with(named)).then_some(named)
    }
}
