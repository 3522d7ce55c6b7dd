// Shows the results that a report holds, by answering as the daemon would.

(() => {
  const NEARBY_LINES = 60;
  const { tasks, faults, sources } = JSON.parse(document.getElementById("data").textContent);
  const statuses = tasks.map(([report]) => ({ ...report, phase: "done", revision: 0 }));

  function source({ file, line }) {
    const all = sources[file] ?? {};
    if (all[line] === undefined) return undefined;
    let [first, last] = [line, line];
    while (first > line - NEARBY_LINES && all[first - 1] !== undefined) first--;
    while (last < line + NEARBY_LINES && all[last + 1] !== undefined) last++;
    return { first_line: first, lines: Array.from({ length: last - first + 1 }, (_, index) => all[first + index]) };
  }

  function detail({ task }) {
    const index = statuses.findIndex((status) => status.task === task);
    return { status: statuses[index], report: tasks[index][0], timeline: tasks[index][1] };
  }

  const answers = {
    status: () => ({ status: { tasks: statuses, trees: [], faults } }),
    show: (fields) => ({ detail: detail(fields) }),
    source: (fields) => ({ source: source(fields) }),
  };
  document.getElementById("connection").remove();
  globalThis.frame(async (request, fields) => answers[request](fields))();
})();
