//! Counts, sizes and times as people type them.

use std::time::Duration;

/// A whole number, with `_` between digits if wanted.
pub(crate) fn count(text: &str) -> Result<u64, String> {
    text.replace('_', "").parse().map_err(|_| format!("expected a whole number from 0 to {}", u64::MAX))
}

/// A number of bytes, such as `4096`, `64K`, `1.5 GiB` or `10mb`. Every prefix is a power of 1024.
pub(crate) fn size(text: &str) -> Result<u64, String> {
    let lower = text.trim().to_ascii_lowercase();
    let (number, unit) = lower.split_at(lower.find(char::is_alphabetic).unwrap_or(lower.len()));
    let power = match unit {
        "" | "b" => Some(0),
        "k" | "kb" | "kib" => Some(1),
        "m" | "mb" | "mib" => Some(2),
        "g" | "gb" | "gib" => Some(3),
        "t" | "tb" | "tib" => Some(4),
        _ => None,
    };
    let bytes = power.map(|power| 1024u64.pow(power)).and_then(|unit| match count(number.trim_end()) {
        Ok(whole) => whole.checked_mul(unit),
        Err(_) => {
            let bytes = number.trim_end().parse::<f64>().ok()? * unit as f64;
            (0.0..u64::MAX as f64).contains(&bytes).then_some(bytes as u64)
        }
    });
    bytes.ok_or_else(|| "expected a size such as 4096, 64K, 16M or 2G".to_owned())
}

/// A number of seconds, such as `2` or `0.5`.
pub(crate) fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.trim().trim_end_matches('s').parse().ok();
    let time = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.ok_or_else(|| "expected seconds, such as 2 or 0.5".to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_the_usual_spellings() {
        assert_eq!(
            ["1_000", "64K", "1.5 GiB", "10mb"].map(size),
            [1000, 64 << 10, 3 << 29, 10 << 20].map(Ok)
        );
        for bad in ["", "-1", "1X", "K", "99999999999T", "nan"] {
            assert!(size(bad).is_err(), "{bad}");
        }
    }

    #[test]
    fn times_are_finite_and_not_negative() {
        assert_eq!(seconds("0.5"), Ok(Duration::from_millis(500)));
        assert!(["-1", "inf", "nan", "soon"].into_iter().all(|bad| seconds(bad).is_err()));
    }
}
