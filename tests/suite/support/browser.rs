//! Headless Chromium, driven through its DevTools protocol on a pipe.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

const FLAGS: &str = "--headless --remote-debugging-pipe --disable-gpu --disable-quic \
    --no-first-run --disable-background-networking --disable-component-update --disable-sync \
    --no-proxy-server --window-size=1280,1000";

pub struct Browser {
    process: Child,
    replies: BufReader<ChildStdout>,
    session: Option<Value>,
    calls: u64,
    _profile: tempfile::TempDir,
}

impl Browser {
    /// Opens a page, and waits until it has loaded.
    pub fn open(address: &str) -> Browser {
        let profile = tempfile::tempdir().unwrap();
        let mut command = Command::new("sh");
        command.args(["-c", r#"exec chromium "$@" 3<&0 4>&1 >/dev/null"#, "sh"]);
        command.args(FLAGS.split(' ')).arg(format!("--user-data-dir={}", profile.path().display()));
        command.arg("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1");
        // SAFETY: `geteuid` has no preconditions. As root, Chromium does not start with a sandbox.
        command.args((unsafe { libc::geteuid() } == 0).then_some("--no-sandbox"));
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut process = command.spawn().unwrap();
        let replies = BufReader::new(process.stdout.take().unwrap());
        let mut browser = Browser { process, replies, session: None, calls: 0, _profile: profile };
        let target = browser.call("Target.createTarget", json!({"url": "about:blank"}));
        let attach = json!({"targetId": target["targetId"], "flatten": true});
        browser.session = Some(browser.call("Target.attachToTarget", attach)["sessionId"].take());
        browser.call("Page.navigate", json!({"url": address}));
        browser
    }

    /// Waits until a JavaScript expression is truthy, and returns its value.
    #[track_caller]
    pub fn wait_for(&mut self, expression: &str) -> Value {
        let expression = format!(
            "new Promise((resolve, reject) => {{
                const text = (selector) => document.querySelector(selector)?.textContent;
                const check = () => {{ const value = {expression}; if (value) resolve(value); }};
                const all = {{ subtree: true, childList: true, attributes: true }};
                new MutationObserver(check).observe(document, all);
                setTimeout(() => reject(document.body.innerText), 90000);
                check();
            }})"
        );
        let parameters =
            json!({"expression": expression, "awaitPromise": true, "returnByValue": true});
        let mut reply = self.call("Runtime.evaluate", parameters);
        assert!(reply["exceptionDetails"].is_null(), "{reply:#}");
        reply["result"]["value"].take()
    }

    /// Clicks the button whose text has `label` in it, once there is one.
    #[track_caller]
    pub fn click(&mut self, label: &str) {
        let button = format!(
            "[...document.querySelectorAll('button')].find((it) => it.textContent.includes({}))",
            json!(label)
        );
        self.wait_for(&format!("Boolean({button})"));
        self.call("Runtime.evaluate", json!({"expression": format!("{button}.click()")}));
    }

    fn call(&mut self, method: &str, parameters: Value) -> Value {
        self.calls += 1;
        let mut call = json!({"id": self.calls, "method": method, "params": parameters});
        self.session.iter().for_each(|session| call["sessionId"] = session.clone());
        write!(self.process.stdin.as_mut().unwrap(), "{call}\0").unwrap();
        let messages = (&mut self.replies).split(0).map(Result::unwrap);
        let mut messages = messages.map(|bytes| serde_json::from_slice::<Value>(&bytes).unwrap());
        let mut reply = messages.find(|it| it["id"] == self.calls).expect("`chromium` runs");
        assert!(reply["error"].is_null(), "{method}: {reply}");
        reply["result"].take()
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        // Chromium ends when its pipe closes, which `wait` does first.
        let _ = self.process.wait();
    }
}
