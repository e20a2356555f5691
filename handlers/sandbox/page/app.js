import { drawBlock, element, inline } from "./blockkit.js";

const find = (selector) => document.querySelector(selector);
let state;
let user;
let answered;
let place = "channel";

// Returns the sandbox's own text as nodes, with backticks drawn as code.
const withCode = (text) => inline(text.replaceAll("&", "&amp;").replaceAll("<", "&lt;"), {});

function showError(text) {
  find("#error").hidden = !text;
  find("#error").replaceChildren(...withCode(text ?? ""));
}

async function act(action, text, more = {}) {
  const body = JSON.stringify({ user, text, ...more });
  const response = await fetch(`/sandbox/do/${action}`, { method: "POST", headers: { "X-Sandbox": "1" }, body });
  showError((await response.json()).error);
  return response.ok;
}

// Shows a dialog, and calls `done` with its form's data, or with null if it was closed.
function ask(title, content, yes, no, done) {
  const dialog = find("#dialog");
  const leave = Object.assign(element("button", "", no), { type: "button", onclick: () => dialog.close() });
  const heading = Object.assign(element("h3", "", title), { id: "dialog-title" });
  const form = element("form", "", heading, ...content, element("div", "actions", leave, element("button", "primary", yes)));
  dialog.onclose = () => done(null);
  form.onsubmit = async (event) => {
    event.preventDefault();
    if (!(await done(new FormData(form)))) return;
    dialog.onclose = null;
    dialog.close();
  };
  dialog.replaceChildren(form);
  dialog.showModal();
}

function click(button, ts) {
  const send = () => act("click", "", { button, ts });
  if (!button.confirm) return send();
  const { title, text, confirm, deny } = button.confirm;
  ask(title.text, [element("p", "", text.text)], confirm.text, deny.text, (yes) => yes && (send(), true));
}

function drawDialog(view) {
  if (find("#dialog").open || !view || view.private_metadata === answered) return;
  answered = view.private_metadata;
  const content = view.blocks.map((block) => drawBlock(block, state.users));
  ask(view.title.text, content, view.submit.text, view.close.text, (form) => (form ? act("submit", form.get("text")) : act("close", "")));
}

// Replaces only the children that differ, so that the focus and a screen reader's place stay where they are.
function patch(parent, nodes) {
  nodes.forEach((node, index) => {
    const old = parent.children[index];
    if (!old) return parent.append(node);
    if (old.isEqualNode(node)) return;
    const focused = old.contains(document.activeElement) && document.activeElement.textContent;
    old.replaceWith(node);
    if (focused === false) return;
    const same = [node, ...node.querySelectorAll("button, a")].find((each) => each.textContent === focused);
    (same ?? Object.assign(node, { tabIndex: -1 })).focus();
  });
  while (parent.childElementCount > nodes.length) parent.lastElementChild.remove();
}

function drawMessage(message) {
  const author = state.users[message.author] ?? "scalver";
  const time = new Date(message.ts * 1000).toLocaleTimeString([], { timeStyle: "short" });
  const remarks = [time, message.edits && "edited", message.only_for && !message.author && "only visible to you"];
  if (message.notified.length) remarks.push(`🔔 notified ${message.notified.map((id) => state.users[id]).join(", ")}`);
  const byline = element("div", "byline", element("b", "", author), element("small", "", remarks.filter(Boolean).join(" · ")));
  const body = message.blocks.map((block) => drawBlock(block, state.users, (button) => click(button, message.ts)));
  const replies = state.messages.filter((each) => each.thread_ts === message.ts).map(drawMessage);
  const content = element("div", "content", byline, ...(body.length ? body : [message.text]));
  if (replies.length) content.append(Object.assign(element("section", "thread", ...replies), { ariaLabel: "Thread" }));
  const kind = message.author ? "typed" : message.only_for ? "private" : "public";
  const avatar = element("div", `avatar ${author.toLowerCase()}`, author[0].toUpperCase());
  return Object.assign(element("article", kind, avatar, content), { id: `message-${message.ts.replace(".", "")}` });
}

function drawPerson([id, name]) {
  const button = element("button", "", element("span", `avatar ${name.toLowerCase()}`, name[0]), name);
  Object.assign(button, { role: "radio", ariaLabel: name, ariaChecked: id === user, onclick: () => go(id, place) });
  return button;
}

// Returns a button for one row of a list. A screen reader also reads the row's subject.
function rowButton(label, subject, onclick) {
  return Object.assign(element("button", "", label), { ariaLabel: `${label} ${subject}`, onclick });
}

function drawTag([name, commit]) {
  const remove = element("button", "remove", "×");
  Object.assign(remove, { title: "Delete this tag", ariaLabel: `Delete ${name}`, onclick: () => act("delete", name) });
  return element("li", "", element("code", "", name), element("small", "", commit.slice(0, 7)), remove);
}

function drawChange({ commit, title }) {
  const name = Object.assign(element("span", "name", title), { title: `${commit.slice(0, 7)} ${title}` });
  return element("li", "", name, rowButton("Revert", title, () => act("revert", commit)));
}

function drawCommand(words) {
  return Object.assign(element("button", "", words), { type: "button", onclick: () => act("say", `/scalver ${words}`) });
}

function drawRun({ id, name, commit, tag, status }) {
  const title = `${name} ${tag ?? commit.slice(0, 7)}`;
  const choices = status === "running" ? { Pass: "passed", Fail: "failed" } : { "Re-run": "running" };
  const buttons = Object.entries(choices).map(([label, next]) => rowButton(label, title, () => act("run", next, { run: id })));
  return element("li", "", element("span", "name", title), element("small", status, status), ...buttons);
}

function draw() {
  const list = find("#messages");
  const before = list.childElementCount;
  const atEnd = list.scrollHeight - list.scrollTop - list.clientHeight < 40;
  if (place === "home") {
    const blocks = state.homes[user] ?? [];
    const home = element("div", "home", ...blocks.map((block) => drawBlock(block, state.users, click)));
    patch(list, [home]);
  } else {
    patch(list, state.messages.filter((each) => !each.thread_ts && [null, user].includes(each.only_for)).map(drawMessage));
    if (atEnd || list.childElementCount !== before) list.scrollTop = list.scrollHeight;
  }
  find("#title").textContent = place === "home" ? "App Home" : "# releases";
  find("[data-action=say]").hidden = place === "home";
  patch(find("#people"), Object.entries(state.users).map(drawPerson));
  patch(find("#tags"), state.tags.map(drawTag));
  patch(find("#ci"), state.ci.positions.map((position) => element("option", "", position)));
  find("#ci").value = state.ci.position;
  patch(find("#runs"), state.ci.runs.map(drawRun));
  drawDialog(state.dialogs[user]);
  find("#branch").textContent = state.branch;
  patch(find("#changes"), state.changes.map(drawChange));
  patch(find("#suggestions"), state.suggestions.commands.map(drawCommand));
  patch(find("#steps"), state.suggestions.steps.map((step) => element("li", "", ...withCode(step))));
  find("#tag").placeholder = state.suggestions.bad_tag;
  find("#terminal").textContent = `git clone ${state.repository}`;
  for (const button of document.querySelectorAll(".place")) button.ariaCurrent = button.dataset.place === place;
}

function go(newUser, newPlace) {
  [user, place] = [newUser, newPlace];
  if (place === "home") act("home", "");
  draw();
}

for (const button of document.querySelectorAll(".place")) button.onclick = () => go(user, button.dataset.place);
find("#ci").onchange = ({ target }) => act("ci", target.value);
find("#messages").onclick = ({ target }) => target.closest("a[href^='#']") && go(user, "channel");
for (const form of document.forms) {
  form.onsubmit = async (event) => {
    event.preventDefault();
    const input = form.elements.text;
    const text = input.value;
    input.value = "";
    if (!(await act(form.dataset.action, text))) input.value ||= text;
  };
}

try {
  for (;;) {
    const latest = await (await fetch(`/sandbox/state?seen=${state?.seen}`)).json();
    if (latest.seen === state?.seen) continue;
    state = latest;
    user ??= Object.keys(state.users)[0];
    draw();
  }
} catch {
  showError("The sandbox has stopped. Start it again, then reload this page.");
}
