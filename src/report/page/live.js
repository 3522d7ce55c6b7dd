// Keeps the page in step with the daemon.

(() => {
  /** The least time between two updates, and the time before another try after a failure. */
  const [PAUSE_MS, RETRY_MS] = [150, 2000];
  const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

  async function post(resource, body) {
    const response = await fetch(resource, { method: "POST", body: JSON.stringify(body) });
    if (!response.ok) throw new Error(response.statusText);
    return response.json();
  }

  const ask = (request, fields) => post("ask", { request, ...fields });
  const rerun = (task) => [globalThis.views.action("Run again", () => ask("rerun", { tasks: [task] }))];
  const update = globalThis.frame(ask, rerun);

  function showConnection(isLive) {
    document.body.classList.toggle("offline", !isLive);
    Object.assign(document.getElementById("connection"), {
      className: isLive ? "true" : "error",
      textContent: isLive ? "live" : "the daemon has stopped",
    });
  }

  async function follow() {
    for (let seen = null; ; ) {
      try {
        seen = await post("pulse", seen);
        await update();
      } catch {
        seen = null;
      }
      showConnection(seen !== null);
      await sleep(seen === null ? RETRY_MS : PAUSE_MS);
    }
  }

  follow();
})();
