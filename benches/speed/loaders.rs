//! How each loader copes with ten times the source.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use crate::Bench;
use crate::job::fastest;
use crate::table::{Table, ratio, size, time};

/// A source that is `start`, and then `part` again and again with its number in place of `@`.
struct Source {
    extension: &'static str,
    binary_extension: Option<&'static str>,
    start: &'static str,
    part: &'static str,
    /// The parts of the larger source. On the small machines, they nearly fill the memory.
    parts: u32,
}

const ADVENTURE: &str = "txt";

const SOURCES: [Source; 7] = [
    Source {
        extension: "ram",
        binary_extension: None,
        start: "",
        part: "+a1a  # part @\nIb\n1234\n",
        parts: 10_000,
    },
    Source {
        extension: ADVENTURE,
        binary_extension: None,
        start: "",
        part: "R@:\n\nRoom @\n\nR0) Up\n\n",
        parts: 2_000,
    },
    Source {
        extension: "tasl",
        binary_extension: Some("tera"),
        start: "",
        part: ".V@ 1\nput V@ 7  / part @\nincr V@ 1\n",
        parts: 3_000,
    },
    Source { extension: "grta", binary_extension: None, start: "GRTA\n", part: "3abc\n", parts: 3_000 },
    Source {
        extension: "frs",
        binary_extension: None,
        start: "#def turn rot rot flip #enddef\n",
        part: "end@ swap @ turn jumpif #label end@\n",
        parts: 200_000,
    },
    Source {
        extension: "gtkasm",
        binary_extension: Some("gtkbc"),
        start: "",
        part: "INTEGER_ADD_IMM r1, r1, @\nBRANCH.eq end@\nend@: MOVE r2, r1\n",
        parts: 100_000,
    },
    Source {
        extension: "gtkml",
        binary_extension: None,
        start: "",
        part: "(define (f@ x) (if (< x @) (f@ (+ x 1)) [x \"part @\"]))\n",
        parts: 10_000,
    },
];

pub fn measure(bench: &Bench) {
    let mut table = Table::new(
        "Loaders",
        "CPU time and peak memory to build a file, and their growth from a tenth of that file. Start-up is \
         included, so the formats of the small machines grow by less.",
        &["Format", "Size", "Time", "Growth", "Peak memory", "Growth"],
    );
    let mut row = |name: &str, files: [PathBuf; 2], command| {
        let jobs = files.each_ref().map(|file| match command {
            "adventure" => bench.oddcore(command, file).arg("-o").arg(bench.path("game.ram")),
            _ => bench.oddcore(command, file),
        });
        let [small, large] = fastest(jobs, 0.5);
        let figures = [
            size(fs::metadata(&files[1]).expect("a file that was written").len()),
            time(large.cpu),
            ratio(large.cpu / small.cpu),
            size(large.peak_bytes),
            ratio(large.peak_bytes as f64 / small.peak_bytes as f64),
        ];
        table.row(name, figures);
    };
    for source in &SOURCES {
        let files = || {
            [source.parts / 10, source.parts].map(|parts| source.write(bench, parts).expect("a scratch file"))
        };
        let (name, command) = match source.extension {
            ADVENTURE => ("adventure".to_owned(), "adventure"),
            extension => (format!(".{extension}"), "check"),
        };
        if bench.wants(&name) {
            row(&name, files(), command);
        }
        if let Some(binary) = source.binary_extension.filter(|binary| bench.wants(&format!(".{binary}"))) {
            let assemble = |file: PathBuf| {
                bench.oddcore("asm", &file).arg("-o").arg(file.with_extension(binary)).run();
                file.with_extension(binary)
            };
            row(&format!(".{binary}"), files().map(assemble), "check");
        }
    }
}

impl Source {
    fn write(&self, bench: &Bench, parts: u32) -> io::Result<PathBuf> {
        let path = bench.path(&format!("{parts}.{}", self.extension));
        let mut file = BufWriter::new(File::create(&path)?);
        file.write_all(self.start.as_bytes())?;
        (0..parts)
            .try_for_each(|part| file.write_all(self.part.replace('@', &part.to_string()).as_bytes()))?;
        file.flush().map(|()| path)
    }
}
