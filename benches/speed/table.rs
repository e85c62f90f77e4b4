//! Markdown tables, and the figures in them.

/// A table that is printed row by row. One without rows prints nothing.
pub struct Table {
    /// All that comes before the first row, until that is printed.
    start: Option<String>,
}

impl Table {
    /// `method` says what the figures are. The first column names the row, and the others are figures.
    pub fn new(title: &str, method: &str, headings: &[&str]) -> Table {
        let rule = " ---: |".repeat(headings.len() - 1);
        let start = format!("\n### {title}\n\n{method}\n\n| {} |\n| --- |{rule}", headings.join(" | "));
        Table { start: Some(start) }
    }

    pub fn row(&mut self, name: &str, figures: impl IntoIterator<Item = String>) {
        if let Some(start) = self.start.take() {
            println!("{start}");
        }
        println!("| {name} | {} |", figures.into_iter().collect::<Vec<_>>().join(" | "));
    }
}

pub fn time(seconds: f64) -> String {
    if seconds < 0.1 { format!("{:.2} ms", seconds * 1e3) } else { format!("{seconds:.2} s") }
}

pub fn ratio(ratio: f64) -> String {
    if ratio < 10.0 { format!("{ratio:.2}") } else { format!("{ratio:.1}") }
}

pub fn size(bytes: u64) -> String {
    match bytes as f64 / 1024.0 {
        kibibytes if kibibytes < 1024.0 => format!("{kibibytes:.0} KiB"),
        kibibytes => format!("{:.1} MiB", kibibytes / 1024.0),
    }
}

pub fn millions(count: f64) -> String {
    if count < 1e7 { format!("{:.2} M", count / 1e6) } else { format!("{:.0} M", count / 1e6) }
}
