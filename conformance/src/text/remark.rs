//! The remarks that may stand beside a written result.

pub(crate) const REMARK: &str = ";;";

/// Whether the line holds a remark and nothing else.
pub(crate) fn is_remark(line: &str) -> bool {
    line.trim_start().starts_with(REMARK)
}

/// The result on a line, and the remark after it with the white space between.
pub(crate) fn split_remark(line: &str) -> (&str, &str) {
    let mut starts = line.match_indices(REMARK).map(|(start, _)| start);
    let start = starts.find(|&start| line[..start].ends_with(char::is_whitespace));
    start.map_or((line, ""), |start| line.split_at(line[..start].trim_end().len()))
}
