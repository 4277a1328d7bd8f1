// The page holds one wish, sends all of it after every change, and shows what the server answers.

import { drawCharts, listen, zoom } from "./charts.js";
import { $, all, make, number, offer, tell } from "./dom.js";
import { buildForm, fillForm, goTo, search } from "./form.js";

const NO_SWEEP = { key: "", start: "", stop: "", count: "", figure: "" };
const LARGEST_RECORDING = 64 * 2 ** 20;
// Loading the page again keeps the changes, for as long as this server lives.
const visit = document.body.dataset.visit;
const kept = JSON.parse(sessionStorage.getItem(visit) ?? "{}");
const wish = { case: "", changes: {}, view: "histories", added: [], removed: [], sweep: NO_SWEEP, columns: "", ...kept };
Object.assign(wish, { serial: 0, pin: 0, window: null });

const socket = new WebSocket(`ws://${location.host}/ws`);
socket.binaryType = "arraybuffer";
const fields = new Map();
const inbox = [];
let run = null;
let slow = null;
let settling = null;
let showing = false;

function send(change = {}) {
  Object.assign(wish, change, { serial: wish.serial + 1 });
  sessionStorage.setItem(visit, JSON.stringify(wish));
  const count = Object.keys(wish.changes).length;
  Object.assign($("#reset"), { disabled: !count, textContent: count ? `Undo all (${count})` : "Undo all" });
  if (socket.readyState !== WebSocket.OPEN) return;
  socket.send(JSON.stringify(wish));
  document.body.dataset.waiting = "";
  expect();
}

// The server cannot report while it compiles a new structure.
function expect() {
  slow ??= setTimeout(() => busy("Preparing the run", null), 400);
}

function change(key, text) {
  // The last change goes last, since it may replace another: one copy's key after that of all copies.
  delete wish.changes[key];
  if (text.trim()) wish.changes[key] = text;
  if (wish.view !== "sweep" && key in wish.changes && fields.get(key).slider) wish.sweep = { ...NO_SWEEP, key };
  send();
}

function busy(doing, share) {
  clearTimeout(slow);
  const bar = $("#progress");
  bar.hidden = false;
  if (share === null) bar.removeAttribute("value");
  else bar.value = share;
  $("#status").textContent = doing + (share === null ? "…" : ` ${Math.round(100 * share)} %`);
  document.body.classList.add("busy");
}

function idle(status) {
  clearTimeout(slow);
  slow = null;
  $("#progress").hidden = true;
  $("#status").textContent = status;
  document.body.classList.remove("busy");
}

function duration(seconds) {
  return seconds < 1 ? `${number(seconds * 1000, 3)} ms` : `${number(seconds, 3)} s`;
}

function showForm({ title, groups, cases, case: chosen, swept }) {
  document.title = `${title} · cranedyn`;
  $("#title").textContent = $("#title").title = title;
  $("#cases").hidden = !cases.length;
  $("#case").replaceChildren(...cases.map(([name]) => new Option(name.replaceAll("_", " "), name, false, name === chosen)));
  const base = swept.length ? `The file sweeps ${swept.join(", ")}. This is the one run that its other tables give.` : "";
  tell($("#purpose"), cases.find(([name]) => name === chosen)?.[1] ?? base);
  const switched = fields.size > 0;
  fields.clear();
  for (const field of groups.flatMap((group) => group.fields)) fields.set(field.key, field);
  buildForm(groups, change);
  const sliding = (group) => group.fields.filter((field) => field.slider).map(({ key }) => [key, key]);
  offer($("#range [name=key]"), "Choose a key", groups.map((group) => [group.name, sliding(group)]));
  if (!fields.has(wish.sweep.key)) {
    const key = [...swept, "brake.torque", "load.mass"].find((name) => fields.get(name)?.slider) ?? "";
    wish.sweep = { ...NO_SWEEP, key };
  }
  showTab();
  const stale = Object.keys(wish.changes).filter((key) => !fields.has(key) || (switched && fields.get(key).ofCase));
  stale.forEach((key) => delete wish.changes[key]);
  if (stale.length || wish.view === "sweep") send();
}

function showRun(news, current) {
  run = news;
  // The server's templates have escaped these.
  const opened = all("#verdicts [open]").map((element) => element.dataset.check);
  for (const name of ["diagram", "verdicts", "summary"]) if (name in news) $(`#${name}`).innerHTML = news[name];
  for (const element of all("#verdicts details")) element.open = opened.includes(element.dataset.check);
  if (news.signals) {
    const owners = [...new Set(news.signals.map((name) => name.split(".")[0]))];
    const own = (owner) => news.signals.filter((name) => name.startsWith(`${owner}.`)).map((name) => [name, name]);
    offer($("#add"), "Add a signal", owners.map((owner) => [owner, own(owner)]));
  }
  if (news.figures) {
    const [main, names] = news.figures;
    const groups = [["Main", main.map(([label, key]) => [key, label])], ["All", names.toSorted().map((key) => [key, key])]];
    offer($("#range [name=figure]"), "Add a figure", groups);
    $("#range [name=figure]").value = wish.sweep.figure;
  }
  if (current) fillForm(news, wish.changes);
  tell($("#doubts"), news.doubts[""]);
  tell($("#pinned"), news.pinned && `Pinned, drawn pale: ${news.pinned}`);
  $("[data-view=path]").hidden = !news.swings;
}

function showMarks({ steps, events }) {
  const told = [
    ...steps.map((step) => [`S${step.number}`, step.text]),
    ...events.map((event) => [event.leads ? `${event.number}` : "", `${event.time.toFixed(3)} s ${event.text}`]),
  ];
  $("#marks").replaceChildren(...told.map(([mark, text]) => make("span", {}, make("b", {}, mark), text)));
}

async function showView({ name, charts, sheets, problem, range, marks, end }) {
  if (name !== wish.view) return;
  const nothing = name === "measurement" && !charts.length;
  tell($("#problem"), problem || (nothing ? "Choose a recording: CSV, xlsx or MAT. Or name one under [measurement]." : ""));
  $("#sheets").innerHTML = sheets;
  $("#view").dataset.shows = name;
  for (const input of all("#range input")) input.placeholder = range?.[input.name] ?? input.placeholder;
  await drawCharts(charts, marks, end);
  // The curves go onto the screen before any text is laid out.
  await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  if (marks) showMarks(marks);
}

function showTab() {
  for (const tab of all("[data-view]")) tab.ariaSelected = String(tab.dataset.view === wish.view);
  for (const part of all("[data-in]")) part.hidden = !part.dataset.in.split(" ").includes(wish.view);
  for (const input of all("#range [name]")) input.value = wish.sweep[input.name];
  $("#columns").value = wish.columns;
}

function save(bytes) {
  const end = bytes.indexOf(10);
  const [, kind, name] = new TextDecoder().decode(bytes.subarray(0, end)).match(/(\w+) (.*)/);
  const href = URL.createObjectURL(new Blob([bytes.subarray(end + 1)], { type: "application/octet-stream" }));
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
  $(`[data-download=${kind}]`).disabled = false;
}

async function show(message) {
  const current = message.serial === wish.serial;
  if (message.form) showForm(message.form);
  if (message.progress) busy(message.progress.doing, message.progress.share);
  if (message.download) $(`[data-download=${message.download}]`).disabled = false;
  if (message.trouble || message.run) tell($("#trouble"), message.trouble);
  if (message.run) showRun(message.run, current);
  if (message.view) document.body.classList.remove("busy");
  // Curves that newer ones are waiting to replace are not worth their drawing.
  if (message.view && !inbox.some((later) => later.view)) await showView(message.view);
  if (message.done || (message.trouble && !message.download)) {
    const refused = Object.keys(run?.refused ?? {}).length;
    idle(message.trouble ? "" : refused ? "Showing the last good run" : `Ran in ${duration(run.engine)}`);
    document.body.dataset.engine = run?.engine;
    document.body.dataset.shown = message.serial;
    if (message.serial === wish.serial) delete document.body.dataset.waiting;
    else expect();
  }
}

socket.addEventListener("open", () => send());
socket.addEventListener("message", async ({ data }) => {
  if (typeof data !== "string") return save(new Uint8Array(data));
  inbox.push(JSON.parse(data));
  if (showing) return;
  showing = true;
  try {
    while (inbox.length) await show(inbox.shift());
  } finally {
    showing = false;
  }
});
socket.addEventListener("close", () => {
  idle("");
  tell($("#trouble"), "cranedyn explore has stopped, so this page no longer follows changes. Start it again.");
  document.body.classList.add("busy");
});

listen(
  (window) => {
    wish.window = window;
    $("#whole").disabled = !window;
    clearTimeout(settling);
    settling = setTimeout(send, 120);
  },
  ({ name, title }) => {
    if (wish.added.includes(title)) send({ added: wish.added.filter((signal) => signal !== title) });
    else send({ removed: [...wish.removed, name] });
  },
);

const on = (selector, name, act) => all(selector).forEach((element) => element.addEventListener(name, (event) => act(element, event)));
on("#search", "input", (input) => search(input.value));
on("#reset", "click", () => send({ changes: {}, added: [], removed: [] }));
on("#whole", "click", () => zoom(0, Infinity));
on("#diagram", "click", (_, event) => goTo(event.target.closest(".box")?.querySelector("b").textContent));
on("#columns", "change", (input) => send({ columns: input.value }));
on("#case", "change", (select) => {
  const changes = Object.entries(wish.changes).filter(([key]) => !fields.get(key).ofCase);
  send({ case: select.value, changes: Object.fromEntries(changes) });
  zoom(0, Infinity);
});
on("#pin", "click", (button) => {
  send({ pin: wish.pin ? 0 : wish.serial + 1 });
  Object.assign(button, { ariaPressed: String(wish.pin > 0), textContent: wish.pin ? "Unpin" : "Pin this run" });
});
on("[data-view]", "click", (tab) => {
  send({ view: tab.dataset.view });
  showTab();
});
on("#add", "change", (select) => {
  send({ added: [...wish.added.filter((name) => name !== select.value), select.value].slice(-40) });
  select.value = "";
  $("#view").scrollTop = 0;
});
on("#range [name]", "change", ({ name, value }) => {
  send({ sweep: { ...wish.sweep, ...(name === "key" ? { start: "", stop: "" } : {}), [name]: value.trim() } });
  if (name === "key") showTab();
});
on("[data-download]", "click", (button) => {
  button.disabled = true;
  socket.send(JSON.stringify({ download: button.dataset.download }));
});
on("#recording", "change", async ({ files: [file] }) => {
  if (!file) return;
  if (file.size > LARGEST_RECORDING) return tell($("#problem"), `${file.name}: is over the limit of 64 MiB. Cut it shorter.`);
  socket.send(await new Blob([`${file.name.replaceAll("\n", " ")}\n`, file]).arrayBuffer());
  send();
});
showTab();
