"use strict";
// The data's layout is described in explore.rs. Program text reaches the page only as text nodes.

const byId = (id) => document.getElementById(id);
const { files, texts, bodies, stages } = JSON.parse(byId("data").textContent);

const [KEPT, REMOVED, ADDED] = [0, 1, 2];
const ROW_FIELDS = 4;
const ROW_HEIGHT = 20;
const SPARE_ROWS = 20;
const CONTEXT = 3;
const LONGEST_LINE = 2000;
const LANGUAGES = { ast: "ML", typed: "ML", lfoc: "L_foc", nj: "CPS", classes: "CPS", ir: "CPS", clif: "Machine code", s: "Machine code" };

// A pass that runs again is `name.2`, `name.3`, … in the address.
stages.forEach((stage, index) => {
  const earlier = stages.slice(0, index).filter((other) => other.name === stage.name).length;
  stage.key = earlier > 0 ? `${stage.name}.${earlier + 1}` : stage.name;
});

// The address keeps this, so that a link or a reload shows the same view.
const state = { stage: 0, place: -1, difference: false, name: "" };

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

// Colouring

const KEYWORDS = new Set(
  `let rec and in fun function match with when try if then else for to downto while do done begin end
   type of mutable module val exception effect external struct sig functor open include as lazy assert
   apply case label switch call jump return`.split(/\s+/),
);
const TOKEN = /(\(\*|\*\))|("(?:[^"\\]|\\.)*"?|'(?:[^'\\]|\\.[^']{0,3})')|(μ̃|[μλ•◇¬⊗⊕])|([⟨⟩|])|(\d[\w.]*)|([\p{L}_][\p{L}\d_']*)|((?<=\S)[#/]\d+\b)|\s+|[^]/gu;

/** Calls `emit(class, text)` for each token, starting `depth` comments deep; gives the depth after. */
function tokenise(line, depth, emit) {
  for (const [text, bracket, string, binder, cut, number, word, suffix] of line.matchAll(TOKEN)) {
    if (bracket === "(*") depth += 1;
    if (depth > 0) emit("comment", text);
    else if (string) emit("string", text);
    else if (binder === "μ̃") emit("keyword tilde", text);
    else if (binder || KEYWORDS.has(word)) emit("keyword", text);
    else if (cut) emit("cut", text);
    else if (number) emit("number", text);
    else if (suffix) emit("suffix", text);
    else emit(word && /^\p{Lu}/u.test(word) ? "constructor" : "", text);
    if (bracket === "*)" && depth > 0) depth -= 1;
  }
  return depth;
}

function coloured(line, depth) {
  const code = element("span");
  const shown = line.length > LONGEST_LINE ? `${line.slice(0, LONGEST_LINE)}…` : line;
  tokenise(shown, depth, (className, text) => {
    // Few fonts can put a combining tilde on μ, so the style sheet draws one; this one is for copying.
    const parts = className.endsWith("tilde") ? ["μ", element("i", "", "\u0303")] : [text];
    code.append(className ? element("span", className, ...parts) : text);
  });
  return code;
}

// Panes

/** A scrolling list of rows, of which only the visible ones are in the document. */
class Pane {
  constructor(id, classesOf) {
    this.view = byId(id);
    this.sheet = this.view.firstElementChild;
    this.classesOf = classesOf;
    this.rows = [];
    this.view.addEventListener("scroll", () => this.draw());
    new ResizeObserver(() => this.draw()).observe(this.view);
    this.view.addEventListener("click", (event) => {
      const row = this.rows[event.target.closest(".row")?.dataset.index];
      if (row?.place >= 0 && getSelection().isCollapsed) choosePlace(row.place, this);
    });
  }

  show(rows) {
    this.rows = rows;
    const widest = rows.reduce((width, row) => Math.max(width, row.text.length), 0);
    this.sheet.style.height = `${rows.length * ROW_HEIGHT}px`;
    this.sheet.style.width = `${Math.min(widest, LONGEST_LINE) + 11}ch`;
  }

  draw() {
    const first = Math.max(0, this.top() - SPARE_ROWS);
    const rows = this.rows.slice(first, this.top() + this.height() + SPARE_ROWS);
    this.sheet.style.paddingTop = `${first * ROW_HEIGHT}px`;
    this.sheet.replaceChildren(...rows.map((row, offset) => this.drawRow(row, first + offset)));
  }

  drawRow(row, index) {
    if (row.kind) return element("div", `row ${row.kind}`, row.text);
    const sign = element("span", "sign", [" ", "−", "+"][row.change]);
    const drawn = element("div", "row", sign, coloured(row.text, row.commentDepth ?? 0));
    drawn.classList.add(...this.classesOf(row).filter(Boolean));
    if (row.place >= 0 && row.place === state.place) drawn.classList.add("lit");
    drawn.dataset.index = index;
    drawn.dataset.number = row.number;
    return drawn;
  }

  top() {
    return Math.floor(this.view.scrollTop / ROW_HEIGHT);
  }

  height() {
    return Math.floor(this.view.clientHeight / ROW_HEIGHT);
  }

  /** Scrolls so that a row stands a quarter of the way down. */
  scrollTo(index) {
    this.view.scrollTop = (index - Math.floor(this.height() / 4)) * ROW_HEIGHT;
  }

  /** Scrolls to the first row from the chosen source line, unless it is in sight. */
  revealChosen() {
    const index = state.place < 0 ? -1 : this.rows.findIndex((row) => row.place === state.place);
    if (index >= 0 && (index < this.top() || index >= this.top() + this.height() - 1)) this.scrollTo(index);
    return index >= 0;
  }
}

let survivors = new Set();
const sourcePane = new Pane("source", (row) => [survivors.has(row.place) && "survives"]);
const stagePane = new Pane("stage", (row) => [row.change === ADDED && "added", row.change === REMOVED && "removed", row.isLibrary && "library"]);

/** The row of each source line, by place. */
const sourceLines = [];

function sourceRows() {
  const rows = [];
  for (const file of files) {
    if (files.length > 1) rows.push({ kind: "heading", text: file.name });
    let commentDepth = 0;
    file.lines.forEach((text, index) => {
      const row = { text, change: KEPT, place: sourceLines.length, number: index + 1, commentDepth };
      sourceLines.push(row);
      rows.push(row);
      if (commentDepth > 0 || text.includes("(*")) commentDepth = tokenise(text, commentDepth, () => {});
    });
  }
  return rows;
}

/** The sections that the filter leaves: those of exactly that name, or else those whose name holds it. */
function chosenSections(stage) {
  if (!state.name) return stage.sections;
  const exact = stage.sections.filter(([name]) => name === state.name || name.endsWith(`.${state.name}`));
  return exact.length > 0 ? exact : stage.sections.filter(([name]) => name.includes(state.name));
}

function rowsOf(body) {
  const rows = [];
  for (let at = 0; at < body.length; at += ROW_FIELDS) {
    const place = body[at + 2];
    rows.push({ change: body[at], text: texts[body[at + 1]], place, isLibrary: body[at + 3] === 1, number: sourceLines[place]?.number ?? "" });
  }
  return rows;
}

/** Each section's name and rows, with neighbouring pieces of the top level as one. */
function joined(sections) {
  const groups = [];
  for (const [name, body] of sections) {
    if (name || groups.at(-1)?.[0] !== "") groups.push([name, []]);
    groups.at(-1)[1].push(rowsOf(bodies[body]));
  }
  return groups.map(([name, pieces]) => [name, pieces.flat()]);
}

/** The changed rows of a section, with a few around each and those from the chosen line. */
function folded(rows) {
  const matters = rows.map((row) => row.change !== KEPT || (row.place >= 0 && row.place === state.place));
  const shown = [];
  let hidden = 0;
  rows.forEach((row, index) => {
    if (!matters.slice(Math.max(0, index - CONTEXT), index + CONTEXT + 1).includes(true)) {
      hidden += 1;
      return;
    }
    if (hidden > 0) shown.push({ kind: "remark", text: `⋯ ${counted(hidden, "unchanged line")}` });
    hidden = 0;
    shown.push(row);
  });
  return shown;
}

function stageRows(stage) {
  const asDifference = state.difference && stage.against;
  const sections = chosenSections(stage);
  const rows = joined(sections).flatMap(([name, all]) => {
    if (!asDifference) return all.filter((row) => row.change !== REMOVED).map((row) => ({ ...row, change: KEPT }));
    const shown = folded(all);
    return shown.length > 0 ? [{ kind: "heading", text: name || "top level" }, ...shown] : [];
  });
  if (rows.length > 0) return rows;
  let text = "None of the program's own code is left at this stage.";
  if (asDifference && sections.length > 0) text = `Nothing here has changed since ${stage.against}.`;
  else if (state.name) text = `There is no function ${state.name} at this stage.`;
  return [{ kind: "remark", text }];
}

// Figures

const numeral = (number) => number.toLocaleString("en");
const counted = (count, noun) => `${numeral(count)} ${noun}${count === 1 ? "" : "s"}`;
const milliseconds = (time) => time.toFixed(time < 100 ? 1 : 0);

function countChanges(sections, change) {
  let count = 0;
  for (const [, body] of sections) {
    for (let at = 0; at < bodies[body].length; at += ROW_FIELDS) count += bodies[body][at] === change;
  }
  return count;
}

function passButtons() {
  const largest = Math.max(...stages.map((stage) => stage.size ?? 0));
  const group = (stage) => stage && (LANGUAGES[stage.language] ?? stage.language);
  return stages.map((stage, index) => {
    if (group(stage) !== group(stages[index - 1])) byId("passes").append(element("h2", "", group(stage)));
    const isIdle = stage.against && countChanges(stage.sections, ADDED) + countChanges(stage.sections, REMOVED) === 0;
    const size = element("span", "size", stage.size === null ? "" : numeral(stage.size));
    size.style.setProperty("--share", `${(100 * stage.size) / largest}%`);
    const button = element("button", "", element("span", isIdle ? "idle" : "", stage.name), size, element("span", "time", milliseconds(stage.ms)));
    button.title = stage.summary;
    button.addEventListener("click", () => chooseStage(index));
    byId("passes").append(button);
    return button;
  });
}

function drawCaption(stage) {
  byId("stage-name").textContent = stage.name;
  byId("summary").textContent = byId("summary").title = stage.summary;
  const figures = [];
  const before = stages[state.stage - 1]?.size ?? stage.size;
  if (stage.size !== null) {
    figures.push(element("span", "", `${before === stage.size ? "" : `${numeral(before)} → `}${counted(stage.size, "node")}`));
  }
  if (stage.against) {
    figures.push(element("span", "plus", `+${numeral(countChanges(chosenSections(stage), ADDED))}`));
    figures.push(element("span", "minus", `−${numeral(countChanges(chosenSections(stage), REMOVED))}`));
  } else if (state.difference) {
    figures.push(element("span", "", "first in its language: shown whole"));
  }
  byId("figures").replaceChildren(...figures);
  const rules = [...stage.rules].sort(([, first], [, second]) => second - first);
  byId("rules").replaceChildren(...rules.map(([rule, count]) => element("li", "", rule, element("b", "", numeral(count)))));
}

function describeChoice(rows) {
  if (state.place < 0) return "click a line to see what it became";
  const count = rows.filter((row) => row.place === state.place && row.change !== REMOVED).length;
  const line = `line ${sourceLines[state.place].number}`;
  return count > 0 ? `${line} became ${counted(count, "line")}` : `nothing shown comes from ${line}`;
}

// Actions

let shownView;

/** Brings the page up to date with `state`; `scroll` runs once the rows are known. */
function update(scroll = () => {}) {
  const stage = stages[state.stage];
  // The chosen line changes the rows only in a difference, where it keeps its own unfolded.
  const view = JSON.stringify([state.stage, state.name, state.difference && [state.place]]);
  if (view !== shownView) {
    shownView = view;
    const kept = chosenSections(stage).flatMap(([, body]) => rowsOf(bodies[body]).filter((row) => row.change !== REMOVED));
    survivors = new Set(kept.map((row) => row.place));
    stagePane.show(stageRows(stage));
    drawCaption(stage);
  }
  byId("selection").textContent = describeChoice(stagePane.rows);
  byId("show-code").setAttribute("aria-pressed", !state.difference);
  byId("show-difference").setAttribute("aria-pressed", state.difference);
  buttons.forEach((button, index) => button.setAttribute("aria-current", index === state.stage));
  stagePane.draw();
  scroll();
  sourcePane.draw();
  stagePane.draw();

  const address = new URLSearchParams({ pass: stage.key });
  if (state.place >= 0) address.set("line", state.place + 1);
  if (state.name) address.set("function", state.name);
  if (state.difference) address.set("view", "difference");
  history.replaceState(null, "", `#${address}`);
}

function toChosenOrTop() {
  stagePane.view.scrollTo(0, 0);
  stagePane.revealChosen();
}

function chooseStage(index) {
  if (!stages[index]) return;
  const keepsPosition = !state.difference && stages[index].language === stages[state.stage].language;
  state.stage = index;
  update(keepsPosition ? () => stagePane.revealChosen() : toChosenOrTop);
  buttons[index].scrollIntoView({ block: "nearest" });
}

function choosePlace(place, clickedPane) {
  state.place = Math.min(Math.max(place, 0), sourceLines.length - 1);
  update(() => [sourcePane, stagePane].forEach((pane) => pane === clickedPane || pane.revealChosen()));
}

function chooseView(difference) {
  state.difference = difference;
  update(toChosenOrTop);
}

function chooseFunction(name) {
  state.name = name.trim();
  update(() => {
    toChosenOrTop();
    const first = stagePane.rows.find((row) => row.place >= 0);
    if (state.name && first) sourcePane.scrollTo(sourcePane.rows.indexOf(sourceLines[first.place]));
  });
}

/** Scrolls to the next or previous run of lit rows or, with no line chosen, of changed ones. */
function step(direction) {
  const { rows } = stagePane;
  const matches = (row) => row && (state.place >= 0 ? row.place === state.place : row.change > KEPT);
  const from = stagePane.top() + Math.floor(stagePane.height() / 4);
  for (let index = from + direction; rows[index]; index += direction) {
    if (matches(rows[index]) && !matches(rows[index - 1])) {
      stagePane.scrollTo(index);
      break;
    }
  }
  stagePane.draw();
}

function clear() {
  state.place = -1;
  byId("function").value = "";
  chooseFunction("");
}

const moveBy = (lines) => choosePlace(state.place < 0 ? sourcePane.top() : state.place + lines);
const KEYS = {
  ArrowLeft: () => chooseStage(state.stage - 1),
  ArrowRight: () => chooseStage(state.stage + 1),
  ArrowUp: () => moveBy(-1),
  ArrowDown: () => moveBy(1),
  n: () => step(1),
  p: () => step(-1),
  d: () => chooseView(!state.difference),
  "/": () => byId("function").focus(),
  Escape: clear,
};

document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.target === byId("function")) {
    if (event.key === "Escape") clear();
    if (event.key === "Escape" || event.key === "Enter") stagePane.view.focus();
  } else if (Object.hasOwn(KEYS, event.key)) {
    event.preventDefault();
    KEYS[event.key]();
  }
});
byId("function").addEventListener("input", (event) => chooseFunction(event.target.value));
byId("show-code").addEventListener("click", () => chooseView(false));
byId("show-difference").addEventListener("click", () => chooseView(true));

function followAddress() {
  const address = new URLSearchParams(location.hash.slice(1));
  const named = stages.findIndex((stage) => stage.key === address.get("pass"));
  const place = Number(address.get("line")) - 1;
  state.stage = named >= 0 ? named : stages.findIndex((stage) => stage.language === "lfoc");
  state.place = sourceLines[place] ? place : -1;
  state.name = byId("function").value = address.get("function") ?? "";
  state.difference = address.get("view") === "difference";
  update(() => [sourcePane, stagePane].forEach((pane) => pane.revealChosen()));
}

const buttons = passButtons();
const names = new Set(stages.flatMap((stage) => stage.sections.map(([name]) => name)).filter(Boolean));
for (const name of [...names].sort()) byId("functions").append(new Option("", name));
byId("program").textContent = files[0].name;
document.title = `${files[0].name} · lfc explore`;
sourcePane.show(sourceRows());
addEventListener("hashchange", followAddress);
followAddress();
