//! A console for the standard output of a child that flushes nowhere else.
//!
//! A console would take all three streams, echo the input and mix the errors in. So `cmd` starts the child,
//! with its input from a named pipe and its errors to a file.

use std::ffi::OsStr;
use std::io::{self, Read, Write};
use std::path::Path;
use std::process::Command;

use interprocess::os::windows::named_pipe::{PipeListener, PipeListenerOptions, pipe_mode};
use portable_pty::{Child, CommandBuilder, MasterPty, PtySize};
use win32job::{ExtendedLimitInfo, Job};

use crate::system::drawing::{COLUMNS, Drawing};

const SIZE: PtySize = PtySize { rows: 200, cols: COLUMNS, pixel_width: 0, pixel_height: 0 };

pub(super) struct Console {
    shell: Box<dyn Child + Send + Sync>,
    job: Option<Job>,
    _master: Box<dyn MasterPty + Send>,
    _script: tempfile::TempPath,
}

/// It is opened twice: by the shell, which waits until we close it, and then as the input of the child.
type Input = PipeListener<pipe_mode::None, pipe_mode::Bytes>;

/// The text that the child has drawn.
pub(super) struct Output {
    source: Box<dyn Read + Send>,
    keyboard: Box<dyn Write + Send>,
    drawing: Drawing,
    text: io::Cursor<Vec<u8>>,
}

impl Console {
    pub(super) fn start(command: &Command, log: &Path) -> io::Result<(Self, Input, Output)> {
        let pipe = format!(r"\\.\pipe\lispec{}", log.file_name().unwrap_or_default().display());
        let input = PipeListenerOptions::new().path(pipe.as_str()).create_send_only()?;
        let program = command.get_program().to_string_lossy().replace('/', r"\");
        let words: Vec<String> =
            [OsStr::new(&program)].into_iter().chain(command.get_args()).map(quoted).collect();

        let mut builder = CommandBuilder::new("cmd");
        // In variables, the words are spared the code page and the signs of a batch file.
        builder.env("LISPEC_COMMAND", words.join(" "));
        builder.env("LISPEC_LOG", log);
        let script = tempfile::Builder::new().suffix(".bat").tempfile()?.into_temp_path();
        // The shell cannot be started suspended, so its first line waits until it is in the job.
        let wait = format!("@set /p LISPEC_START=<{pipe}");
        let run = format!("@%LISPEC_COMMAND% <{pipe} >CONOUT$ 2>>\"%LISPEC_LOG%\"");
        std::fs::write(&script, format!("{wait}\r\n{run}\r\n"))?;
        builder.args([OsStr::new("/d"), OsStr::new("/c"), script.as_os_str()]);
        builder.cwd(std::path::absolute(command.get_current_dir().unwrap_or(Path::new(".")))?);
        command.get_envs().for_each(|(name, value)| builder.env(name, value.unwrap_or_default()));
        let pair = portable_pty::native_pty_system().openpty(SIZE).map_err(io::Error::other)?;
        let job = Job::create_with_limit_info(ExtendedLimitInfo::new().limit_kill_on_job_close())?;
        let shell = pair.slave.spawn_command(builder).map_err(io::Error::other)?;
        shell.as_raw_handle().map(|handle| job.assign_process(handle as isize)).transpose()?;
        let source = pair.master.try_clone_reader().map_err(io::Error::other)?;
        let keyboard = pair.master.take_writer().map_err(io::Error::other)?;
        let output =
            Output { source, keyboard, drawing: Drawing::default(), text: io::Cursor::default() };
        Ok((Self { shell, job: Some(job), _master: pair.master, _script: script }, input, output))
    }

    pub(super) fn has_exited(&mut self) -> bool {
        !matches!(self.shell.try_wait(), Ok(None))
    }

    /// Gives the shell's status, which is the child's.
    pub(super) fn kill(&mut self) -> Option<i32> {
        _ = self.shell.kill();
        self.job = None;
        self.shell.wait().ok().map(|status| status.exit_code().cast_signed())
    }
}

/// As the C library splits a command line.
fn quoted(word: &OsStr) -> String {
    let word = word.to_string_lossy();
    let parts =
        word.split('"').map(|part| format!("{part}{}", &part[part.trim_end_matches('\\').len()..]));
    format!("\"{}\"", parts.collect::<Vec<_>>().join("\"\""))
}

impl Read for Output {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            if let count @ 1.. = self.text.read(buffer)? {
                return Ok(count);
            }
            let count @ 1.. = self.source.read(buffer)? else { return Ok(0) };
            self.text = io::Cursor::new(self.drawing.read(&buffer[..count]).into_bytes());
            // A console starts nothing until it is told where the cursor is.
            if self.drawing.take_question() {
                self.keyboard.write_all(b"\x1b[1;1R")?;
            }
        }
    }
}
