//! Reads the text back from what a console of Windows draws.

#[cfg(windows)]
pub(super) use reader::Drawing;

/// So wide that a console wraps few lines.
pub(super) const COLUMNS: u16 = 4000;

/// Whether a console shows `text` in a way that tells it from any other.
pub(crate) fn is_drawn_exactly(text: &str) -> bool {
    let is_plain =
        |line: &str| line.bytes().all(|byte| matches!(byte, b' '..=b'~')) && !line.ends_with(' ');
    text.split('\n').all(|line| is_plain(line) && line.len() < usize::from(COLUMNS) - 100)
}

#[cfg(any(windows, test))]
mod reader {
    use anstyle_parse::{Params, Parser, Perform};

    /// A console writes gaps as moves of the cursor. Only moves to the right and down say anything new.
    #[derive(Default)]
    pub(in crate::system) struct Drawing {
        parser: Parser,
        pen: Pen,
    }

    #[derive(Default)]
    struct Pen {
        text: String,
        row: usize,
        column: usize,
        /// How much of this line is in `text`.
        written: usize,
        is_asked: bool,
    }

    impl Drawing {
        pub(in crate::system) fn read(&mut self, bytes: &[u8]) -> String {
            bytes.iter().for_each(|&byte| self.parser.advance(&mut self.pen, byte));
            std::mem::take(&mut self.pen.text)
        }

        /// Whether the console has asked where the cursor is.
        pub(in crate::system) fn take_question(&mut self) -> bool {
            std::mem::take(&mut self.pen.is_asked)
        }
    }

    impl Pen {
        fn go_down_to(&mut self, row: usize) {
            for _ in self.row..row {
                self.text.push('\n');
                self.written = 0;
            }
            self.row = self.row.max(row);
        }
    }

    impl Perform for Pen {
        fn print(&mut self, character: char) {
            if self.column >= self.written {
                self.text.extend(
                    std::iter::repeat_n(' ', self.column - self.written).chain([character]),
                );
                self.written = self.column + 1;
            }
            self.column += 1;
        }

        fn execute(&mut self, byte: u8) {
            match byte {
                b'\n' => self.go_down_to(self.row + 1),
                b'\r' => self.column = 0,
                b'\x08' => self.column = self.column.saturating_sub(1),
                _ => {}
            }
        }

        fn csi_dispatch(&mut self, parameters: &Params, _: &[u8], _: bool, action: u8) {
            let number = |at: usize| {
                parameters
                    .iter()
                    .nth(at)
                    .and_then(|it| it.first())
                    .map_or(1, |&it| usize::from(it).max(1))
            };
            match action {
                b'C' => self.column += number(0),
                b'D' => self.column = self.column.saturating_sub(number(0)),
                b'H' => {
                    self.go_down_to(number(0) - 1);
                    self.column = number(1) - 1;
                }
                b'n' => self.is_asked = true,
                _ => {}
            }
        }
    }

    #[test]
    fn moves_become_gaps_and_what_is_redrawn_is_not_repeated() {
        let mut drawing = Drawing::default();
        assert_eq!(drawing.read(b"\x1b[6n\x1b[2J\x1b[H\x1b]0;title\x07>\x1b[K\x1b["), ">");
        assert!(drawing.take_question() && !drawing.take_question());
        assert_eq!(drawing.read(b"1C1\r> 1 2\r\nb\x1b[4;3Hc"), " 1 2\nb\n\n  c");
    }
}
