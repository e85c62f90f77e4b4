use serde_json::Value;

use super::{analyse, numbers, rascii, rows};
use crate::support::Scratch;

const COUNTS: [&str; 6] = ["accesses", "hits", "compulsory", "capacity", "conflict", "writebacks"];

#[test]
fn misses_have_their_kinds() {
    for (shape, lines, expected) in [
        ("--sets 2 --ways 1 --line 4", "L0a L3a L4a L1a H", [4, 2, 2, 0, 0, 0]),
        // 0 and 2 share a set, and two lines anywhere would hold both.
        ("--sets 2 --ways 1 --line 1", "L0a L2a L0a L2a H", [4, 0, 2, 0, 2, 0]),
        ("--sets 1 --ways 2 --line 1", "L0a L1a L2a L0a H", [4, 0, 3, 1, 0, 0]),
        // The hit on 0 saves it under LRU alone.
        ("--sets 1 --ways 2 --line 1 --policy lru", "L0a L1a L0a L2a L0a H", [5, 2, 3, 0, 0, 0]),
        ("--sets 1 --ways 2 --line 1 --policy fifo", "L0a L1a L0a L2a L0a H", [5, 1, 3, 1, 0, 0]),
        // A store brings its line in. Only a dirty line that leaves is written back.
        ("--sets 1 --ways 1 --line 1", "S00 L0a L1a S02 H", [4, 1, 3, 0, 0, 1]),
        ("--sets 3 --ways 1 --line 3", "L0a L8a L9a L2a H", [4, 0, 3, 0, 1, 0]),
    ] {
        assert_eq!(numbers(&rascii(&format!("cache {shape}"), lines), COUNTS), expected, "{shape}: {lines}");
    }
}

#[test]
fn fetches_and_host_calls_pass_it_by() {
    assert_eq!(numbers(&rascii("cache", "!001 H"), COUNTS), [0; 6]);
}

#[test]
fn a_matrix_misses_four_times_as_often_by_columns() {
    let scratch = Scratch::copy_of("examples/analysis");
    let misses = |file| {
        let report: Value = serde_json::from_str(scratch.run(&["cache", "--json", file], "").text()).unwrap();
        rows(&report["lines"], ["line", "accesses", "misses"])
    };
    assert_eq!([misses("rows.ram"), misses("columns.ram")], [[[8, 1024, 256]], [[8, 1024, 1024]]]);
}

#[test]
fn accesses_are_exported_for_dinero() {
    let scratch = Scratch::new();
    scratch.write("test.ram", "Ip\n1a2b\nLpa\nSap\nL9a\nH\n");
    scratch.run(&["cache", "--din", "out.din", "test.ram"], "").text();
    assert_eq!(scratch.read("out.din"), b"0 1a2b\n1 1a2b\n0 9\n");
}

#[test]
fn a_shape_of_zero_or_an_absurd_size_is_bad_usage() {
    for shape in ["--sets 1024 --ways 1024", "--line 1048576", "--sets 1 --ways 1 --line 1"] {
        assert_eq!(rascii(&format!("cache {shape}"), "L0a H")["misses"], 1);
    }
    let huge = format!("--sets {0} --ways {0}", u64::MAX);
    for shape in ["--sets 0", "--ways 0", "--line 0", "--sets 1048577 --ways 1", "--line 1048577", &huge] {
        let done = analyse(&format!("cache {shape}"), "test.ram", "H");
        assert!(done.status == 2 && done.stdout.is_empty() && done.stderr.contains("a cache"), "{done:?}");
    }
}
