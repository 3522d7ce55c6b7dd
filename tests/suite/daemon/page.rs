//! The daemon's web page.

use std::io::{Read, Write};
use std::net::TcpStream;

use serde_json::json;

use super::{QUICK_SCRIPT, SLOW_SCRIPT, many_flags};
use crate::support::{Browser, Daemon, SAFE, Scratch};

#[test]
fn the_server_wants_its_token_and_its_host_and_gives_only_sources() {
    let scratch = Scratch::with(&[("a.c", SAFE), ("notes.txt", "private")]);
    let daemon = Daemon::start(&scratch, &[]);
    daemon.settled();
    let (address, token) = daemon.page.strip_prefix("http://").unwrap().split_once('/').unwrap();
    let send = |line: &str, host: &str, body: &str| {
        let (mut stream, mut reply) = (TcpStream::connect(address).unwrap(), String::new());
        let head = format!("{line} HTTP/1.1\r\nHost: {host}\r\nContent-Length: {}", body.len());
        stream.write_all(format!("{head}\r\n\r\n{body}").as_bytes()).unwrap();
        stream.read_to_string(&mut reply).unwrap();
        reply
    };
    let (get, post) = (format!("GET /{token}"), format!("POST /{token}ask"));
    assert!(send(&get, address, "").starts_with("HTTP/1.1 200"));
    assert!(send(&get, "elsewhere.invalid", "").starts_with("HTTP/1.1 403"));
    assert!(send("GET /", address, "").starts_with("HTTP/1.1 403"));
    assert!(send("POST /0123/ask", address, "").starts_with("HTTP/1.1 403"));
    assert!(send(&post, address, r#"{"request": "stop"}"#).starts_with("HTTP/1.1 403"));
    assert!(send(&post, address, "[").starts_with("HTTP/1.1 400"));
    let source = |file: &str| {
        let request =
            json!({"request": "source", "task": "a.c", "file": scratch.path(file), "line": 1});
        send(&post, address, &request.to_string())
    };
    assert!(source("a.c").contains("reach_error"));
    assert!(source("notes.txt").contains("has not read this file"));
}

#[test]
fn the_page_follows_the_daemon_and_keeps_text_as_text() {
    let name = "<img src=x>.c";
    let failing = "void reach_error(void); int input(void);
        int main(void) {
            int x = input();
            if (x == 42)
                reach_error(); // <i>here</i>
        }";
    let script = "heuristics/domain-types.rhai";
    let scratch = Scratch::with(&[(name, failing), (script, SLOW_SCRIPT)]);
    let mut daemon = Daemon::start(&scratch, &["--config", "value-sliced", "--timeout", "1000"]);
    let mut browser = Browser::open(&daemon.page);
    assert_eq!(browser.wait_for("text('h1')"), name);
    browser.wait_for("text('.source .here')?.includes('// <i>here</i>')");
    browser.wait_for("text('.inputs').includes('= 42')");
    browser.click("Back");
    browser.wait_for("text('.source .here')?.includes('x == 42')");
    assert_eq!(browser.wait_for("[document.querySelectorAll('img, i').length]"), json!([0]));

    scratch.write("flags.c", many_flags(150));
    daemon.next_where("refinement", |it| it["task"] == "flags.c");
    browser.click("flags.c");
    browser.wait_for("text('#heading .badge') === 'RUNNING' && text('.prefix .variable')");
    scratch.write(script, QUICK_SCRIPT);
    browser.wait_for("text('#heading .badge') === 'TRUE'");
    assert_eq!(browser.wait_for("text('.swap')"), "swapped to domain-types");
    assert_eq!(browser.wait_for("text('.printed')"), "<i>quick</i>");
    drop(daemon);
    browser.wait_for("text('#connection') === 'the daemon has stopped'");
}
