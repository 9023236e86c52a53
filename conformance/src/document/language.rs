//! Whether a block is meant for us, to judge by its tag and its content.

use super::arrows;
use super::block::Block;
use super::prompts::{BlockPrompts, Prompts};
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
    pub(super) fn relevance(
        &self,
        dialect: &Dialect,
        prompts: &Prompts,
        used: Option<&BlockPrompts<'_>>,
    ) -> Relevance {
        let (tag, program) = (self.tag.as_str(), prompts.repl.program.as_str());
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
        // A shell continues a line with `> ` as well.
        let command = self.opening().strip_prefix("$ ");
        let command =
            command.filter(|it| !pattern!(r#"<<|[\\|&({]$|^(for|while|if|case) "#).is_match(it));
        let starts_the_repl = command.is_some_and(|command| {
            let name = command.split(' ').next().unwrap_or_default().rsplit('/').next();
            command.matches(['"', '\'']).count().is_multiple_of(2)
                && (has_call || name == Some(program))
        });
        let has_results = self.opening().starts_with(['(', ';']) && self.texts().any(arrows::is_in);
        let is_ours = match used {
            _ if is_listed(&dialect.keys().documents.further_block_tags) || tag == program => true,
            Some(_) if is_in(SHELL_TAGS, tag) => starts_the_repl || (may_be_lisp && has_call),
            Some(_) => may_be_lisp && has_call,
            None => may_be_lisp && has_results,
        };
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
