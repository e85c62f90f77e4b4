//! Whom the server answers, and how it refuses.

use std::fs;
use std::net::{Ipv4Addr, TcpListener};

use serde_json::json;

use super::client::Reply;
use super::{COUNT, serve};
use crate::support::{Scratch, repository};

#[track_caller]
fn assert_refused(reply: Reply, status: u16, words: &str) {
    assert!(reply.status == status && reply.body.contains(words), "{reply:?}");
}

#[test]
fn every_file_of_the_page_is_in_the_binary() {
    let server = serve(&Scratch::new(), &[]);
    let get = |path: &str| server.send(&format!("GET {path} HTTP/1.1\nHost: localhost:{}", server.port), b"");
    let mut paths = vec![String::new()];
    while let Some(path) = paths.pop() {
        let file = repository(&format!("web{path}"));
        match fs::read_dir(&file) {
            Ok(entries) => {
                paths.extend(entries.map(|own| format!("{path}/{}", own.unwrap().file_name().display())))
            }
            Err(_) => assert_eq!(get(&path).body, fs::read_to_string(file).unwrap(), "{path}"),
        }
    }
    let page = get("/");
    assert!(page.head.contains("text/html") && page.head.contains("default-src 'self'"), "{}", page.head);
    assert!(!page.body.contains(&server.secret));
    assert_refused(get("/../Cargo.toml"), 404, "nothing here");
}

#[test]
fn a_foreign_host_or_origin_is_refused_even_with_the_secret() {
    let server = serve(&Scratch::new(), &[]);
    let (port, own) = (server.port, format!("Host: 127.0.0.1:{}", server.port));
    for path in ["/", "/api/workbench"] {
        let get = |headers: &str| {
            server.send(&format!("GET {path}?token={} HTTP/1.1\n{headers}", server.secret), b"")
        };
        assert_eq!(get(&format!("{own}\nOrigin: http://localhost:{port}")).status, 200);
        for host in [
            format!("example.test:{port}"),
            format!("localhost.test:{port}"),
            "127.0.0.1:1".into(),
            "".into(),
        ] {
            assert_refused(get(&format!("Host: {host}")), 403, "host");
            assert_refused(get(&format!("{own}\nOrigin: http://{host}")), 403, "origin");
        }
        assert_refused(get(&format!("{own}\nOrigin: null")), 403, "origin");
        assert_refused(get("Accept: */*"), 403, "host");
    }
}

#[test]
fn all_that_reads_or_runs_a_program_needs_this_servers_secret() {
    let scratch = Scratch::new();
    let (server, other) = (serve(&scratch, &[]), serve(&scratch, &[]));
    let tab = server.tab();
    let session = ["GET", "POST", "DELETE"].map(|method| format!("{method} /api/{}", tab.path));
    let others = ["GET /api/workbench", "POST /api/decode", "POST /api/sessions"].map(String::from);
    for request in session.iter().chain(&others) {
        for token in ["", &server.secret[1..], &format!("{}0", server.secret), &other.secret] {
            let query = if token.is_empty() { String::new() } else { format!("?token={token}") };
            let head = format!("{request}{query} HTTP/1.1\nHost: 127.0.0.1:{}", server.port);
            assert_refused(server.send(&head, b""), 403, "secret");
        }
    }
    assert_eq!(tab.load("a.ram", COUNT)["status"], "ready");
}

#[test]
fn a_bad_request_is_explained_and_harms_nothing() {
    let server = serve(&Scratch::new(), &[]);
    let tab = server.tab();
    assert_refused(tab.post(json!({ "do": "step" })), 422, "no program");
    tab.load("a.ram", COUNT);

    assert_refused(server.api("POST", &tab.path, "{"), 400, "JSON");
    assert_refused(server.api("PUT", &tab.path, ""), 405, "method");
    assert_refused(server.api("GET", "sessions/1", ""), 404, "no such session");
    assert_refused(server.api("GET", "sessions/one", ""), 400, "one");
    assert_refused(server.api("POST", "decode", ""), 400, "name");
    assert_refused(server.api("POST", "decode?name=a.txt", ""), 422, "which machine");
    let load = |name: &str, machine| json!({ "do": "load", "name": name, "machine": machine, "text": "" });
    let set = |target, value| json!({ "do": "set", "target": target, "value": value });
    let show = |windows, picture| json!({ "do": "show", "windows": windows, "picture": picture });
    for (command, words) in [
        (json!({ "do": "dance" }), "dance"),
        (json!({ "do": "goto", "step": -1 }), "-1"),
        (json!({ "do": "break", "lines": vec![99; 1001] }), "1000 breakpoints"),
        (load("a.ram", "z80"), "no machine `z80`"),
        (load("../a.ram", "rascii"), "no folder"),
        (load(&"a".repeat(256), "rascii"), "255"),
        (set(json!({ "register": "a" }), "65536"), "does not fit"),
        (set(json!({ "register": "7" }), "1"), "constant"),
        (set(json!({ "register": "none" }), "1"), "`none`"),
        (set(json!({ "address": "65536" }), "1"), "0x10000"),
        (show(json!([{ "at": "0", "words": 4097 }]), json!(null)), "4096"),
        (show(json!([]), json!({ "kind": "cache", "sets": 0 })), "one set"),
        (show(json!([]), json!({ "kind": "cache", "sets": 4097, "ways": 1 })), "4096"),
    ] {
        assert_refused(tab.post(command), 422, words);
    }
    tab.command(show(
        json!([{ "at": "0", "words": 4096 }]),
        json!({ "kind": "cache", "sets": 4096, "ways": 1 }),
    ));
    tab.command(json!({ "do": "break", "lines": vec![99; 1000] }));
    assert_eq!(tab.press("run")["status"], "halted");
    assert_eq!(tab.command(load(&"a".repeat(255), "rascii"))["status"], "ready");
}

#[test]
fn bodies_and_sources_have_limits() {
    let server = serve(&Scratch::new(), &[]);
    let tab = server.tab();
    let padded = |bytes: usize| r#"{"do":"stop"}"#.to_owned() + &" ".repeat(bytes - 13);
    assert_eq!(server.api("POST", &tab.path, padded(4 << 20)).status, 200);
    assert_refused(server.api("POST", &tab.path, padded((4 << 20) + 1)), 413, "4 MiB");

    let load =
        |bytes| json!({ "do": "load", "name": "a.ram", "machine": "rascii", "text": "#".repeat(bytes) });
    assert_eq!(tab.command(load(2 << 20))["status"], "ready");
    assert_refused(tab.post(load((2 << 20) + 1)), 422, "2 MiB");
}

#[test]
fn a_closed_tab_makes_room_for_another() {
    let server = serve(&Scratch::new(), &[]);
    let tabs: Vec<_> = (0..32).map(|_| server.tab()).collect();
    assert_refused(server.api("POST", "sessions", ""), 429, "32 tabs");
    assert_eq!(server.api("DELETE", &tabs[0].path, "").status, 204);
    assert_refused(tabs[0].post(json!({ "do": "stop" })), 404, "ended");
    assert_eq!(server.api("POST", "sessions", "").status, 201);
}

#[test]
fn a_bad_start_is_an_error_and_prints_no_url() {
    let scratch = Scratch::new();
    scratch.write("notes.txt", "");
    let taken = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
    let port = taken.local_addr().unwrap().port().to_string();
    for (arguments, words) in [
        (vec!["serve", "--port", &port], format!("cannot listen on port {port}")),
        (vec!["serve", "absent.ram"], "cannot read `absent.ram`".to_owned()),
        (vec!["serve", "notes.txt"], "which machine".to_owned()),
    ] {
        let done = scratch.run(&arguments, "");
        assert!(done.status == 2 && done.stdout.is_empty() && done.stderr.contains(&words), "{done:?}");
    }
}
