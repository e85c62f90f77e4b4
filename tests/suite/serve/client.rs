//! A server that runs for as long as it is needed, and a page's way of talking to it.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, TcpStream};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use serde_json::{Value, json};

pub struct Server {
    pub child: Child,
    pub port: u16,
    pub secret: String,
}

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub head: String,
    pub body: String,
}

impl Reply {
    #[track_caller]
    pub fn json(&self) -> Value {
        assert!(self.status < 300, "{}\n{}", self.head, self.body);
        serde_json::from_str(&self.body).unwrap()
    }
}

impl Server {
    /// Starts `command`, which is an `oddcore serve`, on a free port.
    pub fn start(command: &mut Command) -> Server {
        let mut child =
            command.args(["--port", "0"]).stdout(Stdio::piped()).stderr(Stdio::inherit()).spawn().unwrap();
        let mut line = String::new();
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut line).unwrap();
        let address = line.trim_end().strip_prefix("http://127.0.0.1:").expect("a URL on loopback");
        let (port, secret) = address.split_once("/?token=").unwrap();
        Server { child, port: port.parse().unwrap(), secret: secret.to_owned() }
    }

    /// Sends the lines of `head` as they are, and `body`.
    pub fn send(&self, head: &str, body: &[u8]) -> Reply {
        let mut stream = TcpStream::connect((Ipv4Addr::LOCALHOST, self.port)).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(120))).unwrap();
        let head = format!("{head}\nContent-Length: {}\nConnection: close\n\n", body.len());
        // The server may answer and hang up before it has read a body that it refuses.
        stream.write_all(&[head.replace('\n', "\r\n").as_bytes(), body].concat()).ok();
        let mut reply = vec![];
        stream.read_to_end(&mut reply).ok();
        let reply = String::from_utf8(reply).unwrap();
        let (head, body) = reply.split_once("\r\n\r\n").expect("an answer");
        Reply { status: head[9..12].parse().unwrap(), head: head.to_owned(), body: body.to_owned() }
    }

    /// A request as the page makes it, to a path below `/api/`.
    pub fn api(&self, method: &str, path: &str, body: impl AsRef<[u8]>) -> Reply {
        let (Server { port, secret, .. }, mark) = (self, if path.contains('?') { '&' } else { '?' });
        let head = format!(
            "{method} /api/{path}{mark}token={secret} HTTP/1.1\nHost: 127.0.0.1:{port}\n\
             Origin: http://127.0.0.1:{port}\nContent-Type: application/json"
        );
        self.send(&head, body.as_ref())
    }

    pub fn tab(&self) -> Tab<'_> {
        let id = self.api("POST", "sessions", "").json()["id"].take();
        Tab { server: self, path: format!("sessions/{}", id.as_str().unwrap()) }
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).ok();
    }
}

pub struct Tab<'a> {
    server: &'a Server,
    pub path: String,
}

impl Tab<'_> {
    pub fn post(&self, command: Value) -> Reply {
        self.server.api("POST", &self.path, command.to_string())
    }

    /// Polls as the page does, until an update passes `test`.
    #[track_caller]
    pub fn wait_for(&self, mut update: Value, test: impl Fn(&Value) -> bool) -> Value {
        while !test(&update) {
            assert_eq!(update["is_busy"], true, "nothing more will happen after {update}");
            update = self.server.api("GET", &self.path, "").json();
        }
        update
    }

    /// Gives the update at the end of all that `command` sets off.
    #[track_caller]
    pub fn command(&self, command: Value) -> Value {
        self.wait_for(self.post(command).json(), |update| update["is_busy"] == false)
    }

    #[track_caller]
    pub fn press(&self, button: &str) -> Value {
        self.command(json!({ "do": button }))
    }

    /// Opens a file as the page does, and builds it.
    #[track_caller]
    pub fn load(&self, name: &str, contents: impl AsRef<[u8]>) -> Value {
        let mut source = self.server.api("POST", &format!("decode?name={name}"), contents).json();
        source["do"] = "load".into();
        self.command(source)
    }
}
