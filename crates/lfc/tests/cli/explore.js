// Scenarios that use the page only as a reader does: by clicks, keys and what is on show.

const all = (selector) => [...document.querySelectorAll(selector)];
const shown = (selector) => all(selector).map((found) => found.textContent).join("\n");
const press = (key) => document.activeElement.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
const passNames = () => all("#passes button span:first-child").map((name) => name.textContent);
const openPass = (name) => all("#passes button")[passNames().indexOf(name)].click();

function expect(condition, claim) {
  if (!condition) throw new Error(`not so: ${claim}`);
}

function report(scenario) {
  const verdict = document.body.appendChild(document.createElement("output"));
  try {
    verdict.textContent = scenario() ?? "done";
  } catch (error) {
    verdict.textContent = error.stack;
  }
}

function tour() {
  expect(shown("#source").includes("/script><b id=injected>") && !document.getElementById("injected"), "program text stays text");
  expect(all("[src], [href]").length === 0, "the page loads nothing");
  expect(passNames()[0] === "parse" && passNames().at(-1) === "asm", "the passes run from source to assembly");

  all("#source .row")[2].click();
  for (const name of passNames()) {
    openPass(name);
    expect(shown("#stage-name") === name && all("#stage .lit").length > 0, `line 3 lights something in ${name}`);
  }
  openPass("lower");
  expect(all("#stage .lit").every((row) => row.dataset.number === "3"), "only what line 3 became is lit");
  all('#stage [data-number="2"]')[0].click();
  expect(shown("#source .lit").includes("if n < 2"), "a click on the stage lights its source");
  press("ArrowDown");
  expect(shown("#source .lit").includes("12345") && shown("#stage .lit").includes("12345"), "the arrows choose a line");
  expect(location.hash === "#pass=lower&line=3", "the address keeps the view");

  press("Escape");
  expect(all(".lit").length === 0, "Escape clears the choice");
  press("ArrowRight");
  press("ArrowRight");
  expect(shown("#stage-name") === passNames()[passNames().indexOf("lower") + 2], "the arrows choose a pass");
  expect(/\D\d+$/.test(shown("#rules li")) && /→ [\d,]+ nodes/.test(shown("#figures")), "rules and sizes are counted");
  expect(all("#passes .time").every((time) => Number(time.textContent) >= 0), "every pass is timed");
  expect(all("#stage .removed").length === 0, "the code view has no removed lines");
  press("d");
  expect(all("#stage .removed").length > 0, "the difference has removed lines");
  press("d");

  openPass("lower");
  press("/");
  expect(document.activeElement.id === "function", "/ goes to the filter");
  document.activeElement.value = "repeat";
  document.activeElement.dispatchEvent(new Event("input"));
  expect(shown("#stage").includes("repeat") && !shown("#stage").includes("12345"), "the filter leaves one function");
}

function shade() {
  return Number(getComputedStyle(document.body).backgroundColor.match(/\d+/)[0]) > 128 ? "light" : "dark";
}

function long() {
  location.hash = "line=1999";
  dispatchEvent(new HashChangeEvent("hashchange"));
  expect(shown("#source .lit").includes("f250 (x / 2)"), "a far line is scrolled to");
  for (const name of passNames()) {
    openPass(name);
    expect(all("#stage .lit").length > 0, `a far line lights something in ${name}`);
    expect(all(".row").length < 300, `only the rows in sight are drawn in ${name}`);
  }
}
