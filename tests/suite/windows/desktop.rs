//! An X server of a test's own, and programs that run on it.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use crate::support::{Done, Scratch, finish};

/// Only a test that fails waits this long.
const PATIENCE_SECONDS: u64 = 120;

/// A process that ends with the test, however that ends.
struct Owned(Child);

impl Drop for Owned {
    fn drop(&mut self) {
        // A killed X server would leave its socket behind, so it is asked to end.
        if let Ok(None) = self.0.try_wait() {
            let _ = Command::new("sh").args(["-c", &format!("kill {}", self.0.id())]).status();
            let _ = self.0.wait();
        }
    }
}

/// The binary, cut off from the displays and the buses of whoever runs the tests.
pub fn isolated(scratch: &Scratch, arguments: &[&str]) -> Command {
    let mut command = scratch.command(arguments);
    command.env("GDK_BACKEND", "x11").env("GSK_RENDERER", "cairo").env("GTK_A11Y", "none").env("LC_ALL", "C");
    command.env("GSETTINGS_BACKEND", "memory").env("GIO_USE_VFS", "local");
    for bus in ["DBUS_SESSION_BUS_ADDRESS", "DBUS_SYSTEM_BUS_ADDRESS"] {
        command.env(bus, "disabled:");
    }
    for folder in ["HOME", "XDG_RUNTIME_DIR", "XDG_CONFIG_HOME", "XDG_DATA_HOME"] {
        command.env(folder, scratch.path(""));
    }
    command
}

pub struct Desktop {
    _server: Owned,
    pub scratch: Scratch,
    display: String,
}

impl Desktop {
    /// An empty screen, and a folder with the examples.
    pub fn new() -> Desktop {
        let scratch = Scratch::copy_of("examples/gtkml");
        let mut server = Command::new("Xvfb");
        server.arg("-fbdir").arg(scratch.path("")).arg("-nocursor");
        server.args(["-displayfd", "1", "-nolisten", "tcp", "-noreset", "-screen", "0", "800x600x24"]);
        let mut server = Owned(server.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().expect("Xvfb"));
        let number =
            BufReader::new(server.0.stdout.as_mut().unwrap()).lines().next().expect("a display").unwrap();
        Desktop { scratch, display: format!(":{number}"), _server: server }
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = isolated(&self.scratch, arguments);
        command.env("DISPLAY", &self.display);
        command
    }

    /// Writes `p.gtkml`, whose `:activate` handler is `body`, from line 2 on, with its argument in `app`.
    pub fn write_activate(&self, body: &str) {
        let source =
            format!("(Application \"org.example.Test\" flags-none {{:activate (lambda (app)\n{body})}})");
        self.scratch.write("p.gtkml", source);
    }

    /// Runs such a program to its end.
    pub fn activate(&self, body: &str, flags: &[&str]) -> Done {
        self.write_activate(body);
        let patience = PATIENCE_SECONDS.to_string();
        let timeout = if flags.contains(&"--timeout") { &[][..] } else { &["--timeout", &patience] };
        finish(&mut self.command(&[&["run", "p.gtkml"], timeout, flags].concat()), b"")
    }

    /// Starts oddcore, and waits for its window with this title.
    pub fn open(&self, arguments: &[&str], title: &str) -> Window<'_> {
        let mut program = Owned(self.command(arguments).spawn().unwrap());
        let (sender, lines) = channel();
        let output = BufReader::new(program.0.stdout.take().unwrap());
        std::thread::spawn(move || {
            output.lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
        });
        let id = self.xdotool(&["search", "--sync", "--onlyvisible", "--name", &format!("^{title}$")]);
        Window { desktop: self, id: id.trim().to_owned(), program, lines }
    }

    /// Waits until the screen shows more than one colour around a point. A window takes no clicks
    /// before its first frame, nor does a new widget.
    fn await_drawing(&self, x: usize, y: usize) {
        const REACH: usize = 12;
        let start = Instant::now();
        loop {
            // The screen is an XWD file: a header, a table of colours, and lines of 4-byte pixels.
            let screen = self.scratch.read("Xvfb_screen0");
            let field = |index: usize| u32::from_be_bytes(screen.as_chunks().0[index]) as usize;
            let (first_line, line_bytes) = (field(0) + 12 * field(19), field(12));
            let line = |y| screen[first_line + y * line_bytes..].as_chunks::<4>().0;
            if (y - REACH..y + REACH).flat_map(|y| &line(y)[x - REACH..x + REACH]).any(|p| *p != line(y)[x]) {
                return;
            }
            assert!(start.elapsed().as_secs() < PATIENCE_SECONDS, "nothing is drawn at {x}, {y}");
            std::thread::sleep(Duration::from_millis(50));
        }
    }

    fn xdotool(&self, arguments: &[&str]) -> String {
        let mut command = Command::new("timeout");
        command
            .args([&PATIENCE_SECONDS.to_string(), "xdotool"])
            .args(arguments)
            .env("DISPLAY", &self.display);
        let output = command.output().unwrap();
        assert!(output.status.success(), "xdotool {arguments:?}: {output:?}");
        String::from_utf8(output.stdout).unwrap()
    }
}

pub struct Window<'a> {
    desktop: &'a Desktop,
    id: String,
    program: Owned,
    lines: Receiver<String>,
}

impl Window<'_> {
    /// Clicks on a text or an edge. Without a window manager, a window is at the screen's corner.
    pub fn click(&self, x: usize, y: usize) {
        self.desktop.await_drawing(x, y);
        self.desktop.xdotool(&[
            "mousemove",
            "--window",
            &self.id,
            &x.to_string(),
            &y.to_string(),
            "click",
            "1",
        ]);
    }

    pub fn type_text(&self, text: &str) {
        // No window manager runs that would give the focus. To xdotool, the Enter key is `\r`.
        self.desktop.xdotool(&["windowfocus", "--sync", &self.id, "type", &text.replace('\n', "\r")]);
    }

    pub fn interrupt(&self) {
        self.desktop.scratch.shell(&format!("kill -INT {}", self.program.0.id())).text();
    }

    /// Waits for the program's next line of output.
    #[track_caller]
    pub fn expect(&self, line: &str) {
        assert_eq!(self.lines.recv_timeout(Duration::from_secs(PATIENCE_SECONDS)).as_deref(), Ok(line));
    }

    /// Waits for the program to end with no more output, and gives its status and standard error.
    #[track_caller]
    pub fn end(mut self) -> (Option<i32>, String) {
        let more = self.lines.recv_timeout(Duration::from_secs(PATIENCE_SECONDS));
        assert_eq!(more, Err(std::sync::mpsc::RecvTimeoutError::Disconnected));
        let errors = std::io::read_to_string(self.program.0.stderr.take().unwrap()).unwrap();
        (self.program.0.wait().unwrap().code(), errors)
    }
}
