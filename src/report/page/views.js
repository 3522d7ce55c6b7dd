// Turns results into elements. Strings only ever become text nodes, never markup.

globalThis.views = (() => {
  /** A long trace shows this many steps on each side of the current one. */
  const NEARBY_STEPS = 150;
  /** With more columns than this, the chart has no room for their numbers. */
  const LABELLED_COLUMNS = 24;
  const KEYWORDS = `break case char const continue default do double else enum extern float for goto if
    int long return short signed sizeof static struct switch typedef union unsigned void while`;
  const TOKENS = new RegExp(
    [
      String.raw`(?<comment>//.*|/\*.*?(?:\*/|$))`,
      String.raw`(?<literal>"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|\d[\w.]*)`,
      String.raw`(?<keyword>#\w+|(?:${KEYWORDS.split(/\s+/).join("|")})\b)`,
      String.raw`\w+|\s+|.`,
    ].join("|"),
    "gsu",
  );

  /** `element("div.a.b", {title: "t"}, ...children)`; the properties may be left out. */
  function element(selector, ...parts) {
    const [tag, ...classes] = selector.split(".");
    const node = document.createElement(tag);
    node.classList.add(...classes);
    if (parts[0]?.constructor === Object) {
      const { style, ...properties } = parts.shift();
      Object.assign(node, properties);
      Object.assign(node.style, style);
    }
    node.append(...parts.flat().filter((part) => part || part === 0));
    return node;
  }

  const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
  const percent = (part, whole) => `${(100 * part) / Math.max(whole, 1)}%`;
  const shortPlace = (place) => `${place.file.split("/").pop()}:${place.line}`;
  const badge = (kind, text = kind) => element(`span.badge.${kind}`, text.toUpperCase());
  const notice = (kind, text) => element(`div.notice.${kind}`, text);
  const action = (label, onclick) => element("button.action", { type: "button", onclick }, label);

  function card(title, extras, ...body) {
    return element("section.card", element("div.bar", element("h2", title), ...extras), ...body);
  }

  function centre(container, selector) {
    const current = container.querySelector(selector);
    container.scrollTop = (current?.offsetTop ?? 0) - container.clientHeight / 2;
  }

  /** A report's targets. `loadSource(place)` promises `{first_line, lines}` around a place. */
  function result(report, loadSource) {
    const counterexample = element("div");
    const order = ["false", "unknown", "true"];
    const targets = order.flatMap((verdict) => report.targets.filter((it) => it.verdict === verdict));
    const rows = targets.map((target) => targetRow(target, () => select(target)));
    function select(target) {
      for (const [index, row] of rows.entries()) row.ariaCurrent = targets[index] === target;
      counterexample.replaceChildren(stepper(target.counterexample, loadSource));
    }
    if (targets[0]?.counterexample) select(targets[0]);
    return element(
      "div",
      report.warnings.map((warning) => notice("unknown", warning)),
      report.notes.map((note) => notice("running", note)),
      rows.length > 0 && card("Assertions", [], element("div.list", rows)),
      counterexample,
      invariants(report.invariants),
      assumptions(report.assumptions),
    );
  }

  function invariants(all) {
    const row = ({ place, expression }) =>
      element("div.row.code", element("span.muted", shortPlace(place)), element("span", expression));
    return all.length > 0 && card("Loop invariants", [], element("div.list", all.map(row)));
  }

  function targetRow(target, onclick) {
    const { status, detail } = target.certificate ?? {};
    const remark = target.reason ?? (status && `certificate ${status}: ${detail}`);
    return element(
      target.counterexample ? "button.row.target" : "div.row.target",
      target.counterexample ? { type: "button", onclick } : {},
      badge(target.verdict),
      element("span.code.clip", { title: target.description }, target.description),
      element("span.muted.clip", { title: remark ?? "" }, remark),
      element("span.muted.code.push", { title: target.place.file }, shortPlace(target.place)),
    );
  }

  function assumptions(all) {
    const row = ({ statement, subjects }) =>
      element("div.row", statement, element("span.muted.code.clip", subjects.join(", ")));
    return all.length > 0 && card("Assumptions", [], element("div.list", all.map(row)));
  }

  function stepper(counterexample, loadSource, showsAll = false) {
    const { inputs, trace, omitted_steps } = counterexample;
    const steps = trace.filter((step) => step.place.line > 0 && (showsAll || step.matters));
    const toggle = () => view.replaceWith(stepper(counterexample, loadSource, !showsAll));
    const list = element("div.steps.code");
    const source = element("div.source.code");
    const position = element("span.muted.position");
    let current;

    async function go(wanted) {
      const index = Math.min(Math.max(wanted, 0), steps.length - 1);
      const [step, first] = [steps[index], Math.max(index - NEARBY_STEPS, 0)];
      if (!step) return;
      current = index;
      const row = (it, offset) => stepRow(it, it === step, () => go(first + offset));
      list.replaceChildren(...steps.slice(first, index + NEARBY_STEPS).map(row));
      position.textContent = `step ${index + 1} of ${steps.length}, in ${step.function} at ${shortPlace(step.place)}`;
      const text = await loadSource(step.place);
      if (index !== current) return;
      source.replaceChildren(...sourceLines(text, step));
      centre(list, "[aria-current=true]");
      centre(source, ".here");
      if (document.activeElement === document.body) view.focus({ preventScroll: true });
    }

    const view = card(
      "Counterexample",
      [
        position,
        omitted_steps > 0 && element("span.muted", `after ${counted(omitted_steps, "omitted step")}`),
        element("span.push"),
        action(showsAll ? "Steps that matter" : "All steps", toggle),
        action("First", () => go(0)),
        action("← Back", () => go(current - 1)),
        action("Next →", () => go(current + 1)),
        action("Last", () => go(steps.length)),
      ],
      inputs.length > 0 && element("div.bar.inputs", element("span.muted", "Inputs"), inputs.slice(0, 500).map(input)),
      element("div.stepper", list, source),
    );
    view.tabIndex = -1;
    view.onkeydown = (event) => {
      const move = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 }[event.key];
      if (!move) return;
      event.preventDefault();
      go(current + move);
    };
    go(steps.length);
    return view;
  }

  function input({ origin, value, place }) {
    return element("span.variable.running.code", { title: shortPlace(place) }, `${origin} = ${value}`);
  }

  const written = (step) => step.values.map(([name, value]) => `${name} = ${value}`).join(", ");

  function stepRow(step, isCurrent, onclick) {
    const style = { paddingLeft: `${Math.min(step.depth, 8) * 0.7}rem` };
    return element(
      "button.row",
      { type: "button", ariaCurrent: isCurrent, title: written(step), onclick },
      element("span.number", step.place.line),
      element("span.clip", { style }, step.operation),
    );
  }

  /** A line of C, as text and coloured words. */
  function coloured(line) {
    return [...line.matchAll(TOKENS)].map(({ 0: text, groups }) => {
      const kind = Object.keys(groups).find((name) => groups[name]);
      return kind ? element(`span.${kind}`, text) : text;
    });
  }

  function sourceLines(text, step) {
    if (!text) return [notice("unknown", "The source text is not available.")];
    return text.lines.map((line, offset) => {
      const number = text.first_line + offset;
      const isHere = number === step.place.line;
      const values = isHere && element("span.values", `   ${written(step)}`);
      return element(isHere ? "div.here" : "div", element("span.number", number), coloured(line), values);
    });
  }

  /** The refinements of an analysis. `pinned` keeps the user's choice from one call to the next. */
  function timeline(moments, pinned = {}) {
    if (moments.length === 0) return element("div");
    const detail = element("div");
    const most = Math.max(...moments.map((moment) => moment.states));
    const columns = moments.map((moment, index) => {
      const hasLabel = moments.length <= LABELLED_COLUMNS;
      const onclick = () => {
        pinned.seconds = moment.seconds;
        select(moment);
      };
      return column(moment, moments[index - 1], most, hasLabel, onclick);
    });
    function select(moment) {
      for (const [index, it] of columns.entries()) it.ariaCurrent = moments[index] === moment;
      detail.replaceChildren(refinement(moment));
    }
    select(moments.find((moment) => moment.seconds === pinned.seconds) ?? moments.at(-1));
    const legend = element("span.muted", "abstract states at each, on a logarithmic scale");
    return card("Refinements", [legend], element("div.chart", columns), detail);
  }

  function column(moment, before, most, hasLabel, onclick) {
    const isSwap = before?.heuristic_hash && moment.heuristic_hash && before.heuristic_hash !== moment.heuristic_hash;
    const height = percent(0.75 * Math.log1p(moment.states), Math.log1p(most));
    const title = `refinement ${moment.number}: ${counted(moment.states, "state")}`;
    return element(
      "button",
      { type: "button", title, ariaLabel: title, onclick },
      isSwap && element("span.swap", `swapped to ${moment.heuristic}`),
      hasLabel && element("span.count", moment.states),
      element("span.column", { style: { height } }),
    );
  }

  function refinement(moment) {
    const { number, heuristic, candidates, prefixes, path_length } = moment;
    const sample = prefixes.length < candidates ? `, ${prefixes.length} shown` : "";
    const headings = ["domain", `error path, ${counted(path_length, "step")}`, "failing condition", "variables", "score"];
    return element(
      "div",
      element(
        "div.row",
        element("b", `Refinement ${number}`),
        element("span.muted", `${counted(candidates, "candidate")}${sample}, at ${moment.seconds.toFixed(2)} s, chosen by`),
        element("span.code", heuristic),
        element("span.code.muted", moment.heuristic_hash.slice(0, 7)),
      ),
      element("div.row.prefix.muted", headings.map((heading) => element("span.clip", heading))),
      prefixes.map((prefix) => prefixRow(prefix, path_length)),
      moment.printed.length > 0 && element("pre.printed.code", moment.printed.join("\n")),
    );
  }

  function prefixRow(prefix, pathLength) {
    const { pivot_depth, length, variables, more_variables } = prefix;
    const style = { left: percent(pivot_depth, pathLength), width: percent(length - pivot_depth, pathLength) };
    const variable = ([name, kind]) => element(`span.variable.${kind}`, { title: kind }, name);
    return element(
      "div.row.prefix.code",
      { ariaCurrent: prefix.chosen },
      element("span.clip", prefix.domain),
      element("span.track", { title: `steps ${pivot_depth} to ${length}` }, element("span.span", { style })),
      element("span.clip", { title: prefix.condition }, prefix.condition, element("span.muted", ` ${shortPlace(prefix.place)}`)),
      element("span.clip", variables.map(variable), more_variables > 0 && `+${more_variables}`),
      element("span.clip", { title: prefix.score ?? "" }, prefix.chosen && "✓ ", prefix.score),
    );
  }

  return { action, badge, counted, element, notice, result, timeline };
})();
