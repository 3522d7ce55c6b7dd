// The list of tasks, and the one on display.

/** Gives the function that draws the page from what `ask` answers. `actions(task)` are buttons. */
globalThis.frame = (ask, actions = () => []) => {
  const { badge, counted, element, notice, result, timeline } = globalThis.views;
  const KINDS = ["false", "error", "unknown", "running", "queued", "true"];

  const part = (id) => document.getElementById(id);
  const kindOf = (task) => task.verdict ?? task.phase;

  let tasks = [];
  /** The task on display, its revision, and the refinement that the user has picked. */
  let shown = {};

  function selected() {
    const wanted = new URLSearchParams(location.hash.slice(1)).get("task") ?? shown.task;
    const worst = KINDS.flatMap((kind) => tasks.find((task) => kindOf(task) === kind) ?? []);
    return tasks.find((task) => task.task === wanted) ?? worst[0];
  }

  function showTasks() {
    const [filter, current] = [part("filter").value.toLowerCase(), selected()];
    const row = (task) => {
      const onclick = () => {
        location.hash = new URLSearchParams({ task: task.task });
      };
      const properties = { type: "button", title: task.task, ariaCurrent: task === current, onclick };
      return element("button.row", properties, badge(kindOf(task)), element("span.code.clip", task.task));
    };
    const matches = (task) => `${kindOf(task)} ${task.task}`.toLowerCase().includes(filter);
    part("tasks").replaceChildren(...tasks.filter(matches).map(row));
  }

  function showTotals() {
    const total = (kind) => {
      const count = tasks.filter((task) => kindOf(task) === kind).length;
      return count > 0 ? badge(kind, `${count} ${kind}`) : [];
    };
    part("totals").replaceChildren(...KINDS.flatMap(total));
  }

  function heading(status) {
    const { task, refinements, states, seconds, previous, reason } = status;
    const work = `${counted(refinements, "refinement")} · ${counted(states, "state")} · ${seconds.toFixed(2)} s`;
    const hasWork = status.phase === "done" || status.phase === "running";
    const facts = [
      hasWork && (status.unchanged ? "nothing that matters has changed" : work),
      previous && `was ${previous.toUpperCase()}`,
      status.heuristic && `heuristic ${status.heuristic}`,
    ];
    const title = element(
      "div.bar",
      element("h1", task),
      badge(kindOf(status)),
      element("span.muted.push", facts.filter(Boolean).join(" · ")),
      actions(task),
    );
    const errors = status.phase === "error" ? status.failures : [];
    return element("div", title, reason && notice("unknown", reason), errors.map((it) => notice("error", it)));
  }

  async function showDetail() {
    const { task, revision } = selected() ?? {};
    if (task === undefined) {
      part("heading").replaceChildren(notice("queued", "No C file here defines main."));
      for (const id of ["result", "timeline"]) part(id).replaceChildren();
      shown = {};
      return;
    }
    if (task === shown.task && revision === shown.revision) return;
    const wanted = { task, revision, pinned: task === shown.task ? shown.pinned : {} };
    shown = wanted;
    const { detail } = await ask("show", { task });
    if (!detail || shown !== wanted) return;
    const loadSource = async ({ file, line }) => (await ask("source", { task, file, line })).source;
    part("heading").replaceChildren(heading(detail.status));
    part("result").replaceChildren(detail.report ? result(detail.report, loadSource) : "");
    part("timeline").replaceChildren(timeline(detail.timeline, wanted.pinned));
  }

  async function update() {
    const { status } = await ask("status", { wait: false });
    tasks = status.tasks;
    part("trees").textContent = status.trees.join(", ");
    part("faults").replaceChildren(...status.faults.map((fault) => notice("error", fault)));
    showTotals();
    showTasks();
    await showDetail();
  }

  part("filter").oninput = showTasks;
  addEventListener("hashchange", update);
  return update;
};
