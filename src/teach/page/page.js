"use strict";
// Shows one step of a trace. All of the program's text goes into the page as text nodes, never as markup.

/**
 * @typedef {[number: number, rule: string, span: number, reduction: number, pc: number, stack: number,
 *   memory: number, printed: number]} Step  All but the first two and the last are numbers of pieces.
 * @typedef {{ file: number, from: [number, number], to: [number, number] }} Span  Lines and columns from 0.
 * @typedef {{ redex: string, result: ?string, calls: string[] }} Reduction
 * @typedef {{ badge: number, name: string, offset: number, dead: boolean }} Target
 * @typedef {{ name: string, value: string, tag: ?string, target: ?Target, badge: ?number }} Variable
 * @typedef {{ name: string, line: ?number, variables: number[] }} Frame
 * @typedef {{ frames: number[], more: boolean }} Stack
 * @typedef {{ bytes: string, value: string, tagged: boolean, location: string, target: ?Target }} ByteRun
 * @typedef {{ badge: number, name: string, region: string, address: string, size: number, runs: ByteRun[] }} Thing
 * @typedef {{ objects: number[], more: number }} Memory
 * @typedef {{ title: string, policy: string, outcome: string, summary: string, report: string, skipped: number,
 *   files: { name: string, text: string }[], rules: Record<string, [string, string[], [string, string]]>,
 *   output: string, steps: Step[] }} Run
 */

/** Of a long file, so many lines on each side of the current one are in the page. */
const REACH = 400;
/** How a policy shows a kind of tag that it does not have. */
const NO_TAG = /^-( \| -)*$/;

/** @param {string} id */
function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @type {{ run: Run, pieces: any[] }} */
const { run, pieces } = JSON.parse(byId("data").textContent ?? "");
const slider = /** @type {HTMLInputElement} */ (byId("slider"));
const sources = run.files.map((file) => file.text.replace(/\n$/, "").split("\n"));
const last = run.steps.length - 1;
let current = 0;
/** The lines that the source panel holds. */
let shown = { file: -1, first: 0, end: 0, marked: [0, 0] };
let linkTimer = 0;

/**
 * @param {string} tag
 * @param {string} className
 * @param {(Node | string)[]} children
 */
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/**
 * @param {HTMLElement} node
 * @param {number} badge
 */
function hued(node, badge) {
  node.classList.add("hued");
  node.style.setProperty("--hue", String((250 + 137.5 * badge) % 360));
  return node;
}

/** @param {number} badge */
function letter(badge) {
  return String.fromCharCode(65 + (badge % 26)) + (badge >= 26 ? Math.floor(badge / 26) : "");
}

/** @param {number} badge */
function badgeOf(badge) {
  return hued(element("span", "badge", letter(badge)), badge);
}

/** @param {Target} target */
function arrow(target) {
  const offset = target.offset === 0 ? "" : (target.offset > 0 ? "+" : "") + target.offset;
  const text = `→ ${letter(target.badge)} ${target.name}${offset}${target.dead ? " (dead)" : ""}`;
  return hued(element("span", target.dead ? "pointer dead" : "pointer", text), target.badge);
}

/** @param {?Span} span */
function showSource(span) {
  const panel = byId("source");
  const file = span?.file ?? Math.max(shown.file, 0);
  const lines = sources[file] ?? [];
  const line = span?.from[0] ?? shown.first;
  if (file !== shown.file || line < shown.first || line >= shown.end) {
    shown = { file, first: Math.max(0, line - REACH), end: Math.min(lines.length, line + REACH), marked: [0, 0] };
    panel.replaceChildren(...lines.slice(shown.first, shown.end).map((text, index) => {
      const row = element("div", "", text);
      row.dataset.line = String(shown.first + index + 1);
      return row;
    }));
    byId("file").textContent = run.files[file]?.name ?? "";
  }
  /** @param {number} index */
  const rowOf = (index) => /** @type {HTMLElement | undefined} */ (panel.children[index - shown.first]);
  const old = rowOf(shown.marked[0]);
  old?.replaceChildren(lines[shown.marked[0]]);
  old?.classList.remove("current");
  const row = rowOf(line);
  if (!span || !row) return;
  // Of a statement that takes several lines, the first is marked.
  const [text, from, to] = [lines[line], span.from[1], span.to[0] === line ? span.to[1] : lines[line].length];
  row.replaceChildren(text.slice(0, from), element("mark", "", text.slice(from, to)), text.slice(to));
  row.classList.add("current");
  shown.marked = [line, line];
  if (row.offsetTop < panel.scrollTop + 20 || row.offsetTop > panel.scrollTop + panel.clientHeight - 40) {
    panel.scrollTop = row.offsetTop - panel.clientHeight / 2;
  }
}

/**
 * @param {string} id
 * @param {string} name
 * @param {string[]} premises
 * @param {string} conclusion
 */
function showInference(id, name, premises, conclusion) {
  const above = premises.map((text) => element("div", text.endsWith("FAILSTOP") ? "refused" : "", text.replace(") -> ", ") → ")));
  byId(id).replaceChildren(element("div", "above", ...above), element("div", "name", name), element("div", "below", conclusion));
}

/** @param {Step} step */
function showRule([, name, , piece]) {
  const [explanation, premises, conclusion] = run.rules[name];
  /** @type {Reduction} */
  const { redex, result, calls } = pieces[piece];
  const stopped = current === last && run.outcome !== "exit";
  const becomes = stopped ? run.outcome : result;
  byId("rule-name").textContent = name;
  byId("explanation").replaceChildren(...explanation.split("`").map((part, index) => (index % 2 ? element("code", "", part) : part)));
  showInference("filled", name, calls, becomes === null ? redex : `${redex}  ⟶  ${becomes}`);
  showInference("formal", name, premises, conclusion.join("  ⟶  "));
  byId("report").hidden = !stopped;
  document.body.classList.toggle("stopped", stopped);
}

/**
 * @param {Step} step
 * @param {Step} before
 */
function showStack(step, before) {
  /** @type {Stack} */
  const { frames, more } = pieces[step[5]];
  /** @type {Set<number>} */
  const known = new Set(pieces[before[5]].frames.flatMap((/** @type {number} */ frame) => pieces[frame].variables));
  /** @param {number} piece */
  const variable = (piece) => {
    /** @type {Variable} */
    const { name, value, tag, target, badge } = pieces[piece];
    const parts = [badge === null ? "" : badgeOf(badge), `${name} =`, target ? arrow(target) : value];
    if (tag !== null && !NO_TAG.test(tag)) parts.push(element("span", "chip", tag));
    return element("div", known.has(piece) ? "variable" : "variable changed", ...parts.flatMap((part) => [part, " "]));
  };
  byId("stack").replaceChildren(...frames.map((piece) => {
    /** @type {Frame} */
    const { name, line, variables } = pieces[piece];
    const heading = element("h3", "", name, element("span", "quiet", line === null ? "" : ` line ${line}`));
    return element("div", "frame", heading, ...variables.map(variable));
  }), more ? "… and more callers" : "");
  /** @type {string} */
  const pc = pieces[step[4]];
  byId("pc").replaceChildren("PC tag ", NO_TAG.test(pc) ? element("span", "quiet", "not used by this policy") : element("code", step[4] === before[4] ? "" : "changed", pc));
}

/**
 * @param {Thing} thing
 * @param {Thing | undefined} old
 */
function objectOf(thing, old) {
  const oldBytes = old?.runs.map((part) => part.bytes).join("");
  const [bytes, legend] = [element("div", "bytes"), new Set()];
  let offset = 0;
  for (const part of thing.runs) {
    for (const digits of part.target ? [part.bytes] : part.bytes.match(/../g) ?? []) {
      const cell = part.target ? arrow(part.target) : element("span", part.tagged ? "byte tagged" : "byte", digits);
      cell.classList.toggle("changed", oldBytes !== undefined && !oldBytes.startsWith(digits, 2 * offset));
      cell.title = `+${offset}: value tag ${part.value}, location tag ${part.location}`;
      bytes.append(cell);
      offset += digits.length / 2;
    }
    if (!NO_TAG.test(part.location)) legend.add(`location: ${part.location}`);
    if (part.tagged && !part.target) legend.add(`underlined: ${part.value}`);
  }
  if (offset < thing.size) bytes.append(`… ${thing.size - offset} more`);
  const facts = element("span", "quiet", ` ${thing.region}, ${thing.size} bytes at ${thing.address}`);
  const heading = element("div", "", badgeOf(thing.badge), " ", element("b", "", thing.name), facts);
  return hued(element("div", "object", heading, bytes, element("div", "legend", [...legend].join(" · "))), thing.badge);
}

/**
 * @param {Step} step
 * @param {Step} before
 */
function showMemory(step, before) {
  /** @type {[Memory, Memory]} */
  const [now, then] = [pieces[step[6]], pieces[before[6]]];
  const old = new Map(then.objects.map((piece) => [pieces[piece].badge, pieces[piece]]));
  // What the program can change comes before its string literals.
  const things = now.objects.map((piece) => pieces[piece]).sort((a, b) => Number(a.name[0] === '"') - Number(b.name[0] === '"'));
  const rest = now.more ? `… and ${now.more} more objects` : things.length ? "" : "No object is alive.";
  byId("memory").replaceChildren(...things.map((thing) => objectOf(thing, old.get(thing.badge))), element("span", "quiet", rest));
}

/** @param {number} index */
function show(index) {
  current = Math.max(0, Math.min(last, index));
  const [step, before] = [run.steps[current], run.steps[Math.max(0, current - 1)]];
  showRule(step);
  showSource(pieces[step[2]]);
  showStack(step, before);
  showMemory(step, before);
  const output = byId("output");
  output.textContent = run.output.slice(Math.max(0, step[7] - 20000), step[7]);
  output.scrollTop = output.scrollHeight;
  slider.value = String(current);
  byId("counter").textContent = `step ${step[0]} of ${run.steps[last][0]}`;
  byId("counter").setAttribute("href", `#step=${step[0]}`);
  for (const id of ["previous", "previous-line"]) byId(id).toggleAttribute("disabled", current === 0);
  for (const id of ["next", "next-line"]) byId(id).toggleAttribute("disabled", current === last);
  // Browsers refuse to change the address many times a second.
  clearTimeout(linkTimer);
  linkTimer = setTimeout(() => history.replaceState(null, "", `#step=${step[0]}`), 250);
}

/** @param {number} direction */
function showOtherLine(direction) {
  /** @param {number} index */
  const lineOf = (index) => {
    /** @type {?Span} */
    const span = pieces[run.steps[index][2]];
    return span && `${span.file}:${span.from[0]}`;
  };
  let index = current;
  while (index + direction >= 0 && index + direction <= last && lineOf(index) === lineOf(current)) index += direction;
  show(index);
}

function showLinkedStep() {
  const wanted = Number(/\d+/.exec(location.hash)?.[0] ?? 0);
  const index = run.steps.findIndex((step) => step[0] >= wanted);
  show(index < 0 ? last : index);
}

/** @type {Record<string, () => void>} */
const moves = {
  ArrowLeft: () => show(current - 1),
  ArrowRight: () => show(current + 1),
  ArrowUp: () => showOtherLine(-1),
  ArrowDown: () => showOtherLine(1),
  PageUp: () => show(current - 100),
  PageDown: () => show(current + 100),
  Home: () => show(0),
  End: () => show(last),
};
const buttons = { previous: "ArrowLeft", next: "ArrowRight", "previous-line": "ArrowUp", "next-line": "ArrowDown", ending: "End" };
for (const [id, key] of Object.entries(buttons)) byId(id).addEventListener("click", moves[key]);
document.addEventListener("keydown", (event) => {
  if (Object.hasOwn(moves, event.key) && !event.altKey && !event.ctrlKey && !event.metaKey) {
    event.preventDefault();
    moves[event.key]();
  }
});
slider.addEventListener("input", () => show(Number(slider.value)));
addEventListener("hashchange", showLinkedStep);
byId("theme").addEventListener("click", () => {
  const style = document.documentElement.style;
  const dark = style.colorScheme ? style.colorScheme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  style.colorScheme = dark ? "light" : "dark";
});

document.title = `${run.title}: tagc trace`;
byId("title").textContent = run.title;
byId("policy").textContent = run.policy;
byId("report").textContent = run.report.trimEnd();
byId("ending").textContent = run.outcome === "exit" ? `Go to the end: ${run.summary}` : `Go to the ${run.outcome}: ${run.summary}`;
byId("ending").classList.toggle("stopped", run.outcome !== "exit");
byId("notice").hidden = run.skipped === 0;
byId("notice").textContent = `This page holds the last ${run.steps.length} steps of your code; ${run.skipped} earlier ones are left out.`;
slider.max = String(last);
showLinkedStep();
