//! The codes that a child writes for a terminal.

use std::borrow::Cow;

use crate::text::pattern;

/// `text` without colour and cursor codes.
pub(super) fn without_terminal_codes(text: &str) -> Cow<'_, str> {
    if !text.contains('\x1b') {
        return Cow::Borrowed(text);
    }
    pattern!(r"\x1b(\[[0-?]*[ -/]*[@-~]|\][^\x07\x1b]*(\x07|\x1b\\)|[ -/]*[0-~])|[\x01\x02]")
        .replace_all(text, "")
}
