//! The page's server. It listens on loopback only. The token in the address keeps out other users,
//! and the check of `Host` keeps out sites whose name is made to resolve to loopback.

use std::io::{Read, Write};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Duration;

use crossbeam::channel::Sender;

use super::Message;
use super::control::{Request, relay};
use crate::input::{self, InputError};

const MAX_REQUEST_BYTES: usize = 32 << 10;
const MAX_CONNECTIONS: usize = 64;
const PATIENCE: Duration = Duration::from_secs(10);
/// A page that waits for a change hears from us this often.
const LONGEST_WAIT: Duration = Duration::from_secs(50);

const HEADERS: &str = "Connection: close\r\nCache-Control: no-store\r\n\
    Referrer-Policy: no-referrer\r\nX-Content-Type-Options: nosniff\r\n\
    Content-Security-Policy: default-src 'self'; img-src data:; frame-ancestors 'none'\r\n";

const ASSETS: [(&str, &str, &str); 5] = [
    ("", "text/html", include_str!("../report/page/index.html")),
    ("style.css", "text/css", include_str!("../report/page/style.css")),
    ("views.js", "text/javascript", include_str!("../report/page/views.js")),
    ("frame.js", "text/javascript", include_str!("../report/page/frame.js")),
    ("live.js", "text/javascript", include_str!("../report/page/live.js")),
];

/// Counts the daemon's changes, so that pages can wait for the next.
#[derive(Default)]
pub(super) struct Pulse {
    count: Mutex<u64>,
    changed: Condvar,
}

impl Pulse {
    pub fn beat(&self) {
        *self.count.lock().unwrap_or_else(PoisonError::into_inner) += 1;
        self.changed.notify_all();
    }

    fn wait_past(&self, seen: Option<u64>) -> u64 {
        let count = self.count.lock().unwrap_or_else(PoisonError::into_inner);
        let woken = self.changed.wait_timeout_while(count, LONGEST_WAIT, |it| Some(*it) == seen);
        *woken.unwrap_or_else(PoisonError::into_inner).0
    }
}

struct Server {
    token: String,
    daemon: Sender<Message>,
    pulse: Arc<Pulse>,
}

struct Call {
    is_post: bool,
    host: String,
    path: String,
    body: Vec<u8>,
}

/// A status line, or a content type with its text.
type Response = Result<(&'static str, String), &'static str>;

/// Starts serving, and returns the page's address.
pub(super) fn serve(
    port: u16,
    daemon: Sender<Message>,
    pulse: Arc<Pulse>,
) -> Result<String, InputError> {
    let failed =
        |cause: String| InputError::general(format!("cannot serve on port {port}: {cause}"));
    let listener =
        TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(|it| failed(it.to_string()))?;
    let address = listener.local_addr().map_err(|it| failed(it.to_string()))?;
    let mut secret = [0; 16];
    getrandom::fill(&mut secret).map_err(|it| failed(it.to_string()))?;
    let token = format!("{:032x}", u128::from_le_bytes(secret));
    let page = format!("http://{address}/{token}/");
    let server = Arc::new(Server { token, daemon, pulse });
    std::thread::spawn(move || {
        for stream in listener.incoming().flatten() {
            let server = server.clone();
            if Arc::strong_count(&server) <= MAX_CONNECTIONS {
                let _ = std::thread::Builder::new().spawn(move || server.attend(stream));
            }
        }
    });
    Ok(page)
}

impl Server {
    fn attend(&self, mut stream: TcpStream) -> std::io::Result<()> {
        stream.set_read_timeout(Some(PATIENCE))?;
        stream.set_write_timeout(Some(PATIENCE))?;
        let response =
            read_call(&mut stream).ok_or("400 Bad Request").and_then(|it| self.respond(&it));
        let status = response.as_ref().map_or_else(|status| *status, |_| "200 OK");
        let (kind, body) = response.unwrap_or(("text/plain", status.to_owned()));
        let content =
            format!("Content-Type: {kind}; charset=utf-8\r\nContent-Length: {}", body.len());
        stream
            .write_all(format!("HTTP/1.1 {status}\r\n{HEADERS}{content}\r\n\r\n{body}").as_bytes())
    }

    fn respond(&self, call: &Call) -> Response {
        // Any port will do, since the page may be reached through a tunnel.
        let host = call.host.split(':').next().unwrap_or_default();
        let (token, resource) =
            call.path.trim_start_matches('/').split_once('/').unwrap_or_default();
        // The time that it takes to compare hashes says nothing about the token.
        let has_token = input::digest([token.as_bytes()]) == input::digest([self.token.as_bytes()]);
        if !has_token || !["127.0.0.1", "localhost"].contains(&host) {
            return Err("403 Forbidden");
        }
        let json = match (call.is_post, resource) {
            (true, "pulse") => {
                self.pulse.wait_past(serde_json::from_slice(&call.body).ok()).to_string()
            }
            (true, "ask") => self.ask(&call.body)?,
            _ => {
                let asset = ASSETS.iter().find(|(name, ..)| *name == resource);
                return asset
                    .map(|&(_, kind, text)| (kind, text.to_owned()))
                    .ok_or("404 Not Found");
            }
        };
        Ok(("application/json", json))
    }

    fn ask(&self, body: &[u8]) -> Result<String, &'static str> {
        let request = serde_json::from_slice(body).map_err(|_| "400 Bad Request")?;
        if matches!(
            request,
            Request::Stop | Request::Switch { .. } | Request::Status { wait: true }
        ) {
            return Err("403 Forbidden");
        }
        let reply = relay(request, &self.daemon).ok_or("503 Service Unavailable")?;
        serde_json::to_string(&reply).map_err(|_| "500 Internal Server Error")
    }
}

fn read_call(stream: &mut TcpStream) -> Option<Call> {
    let (mut buffer, mut filled) = (vec![0; MAX_REQUEST_BYTES], 0);
    loop {
        filled += stream.read(&mut buffer[filled..]).ok().filter(|&count| count > 0)?;
        let mut headers = [httparse::EMPTY_HEADER; 64];
        let mut head = httparse::Request::new(&mut headers);
        let httparse::Status::Complete(start) = head.parse(&buffer[..filled]).ok()? else {
            continue;
        };
        let header = |name: &str| {
            let found =
                head.headers.iter().find(|header| header.name.eq_ignore_ascii_case(name))?;
            str::from_utf8(found.value).ok()
        };
        let length: usize = header("content-length").unwrap_or("0").parse().ok()?;
        if let Some(body) = buffer[start..filled].get(..length) {
            let (host, path) = (header("host")?.to_owned(), head.path?.to_owned());
            return Some(Call {
                is_post: head.method == Some("POST"),
                host,
                path,
                body: body.to_vec(),
            });
        }
    }
}
