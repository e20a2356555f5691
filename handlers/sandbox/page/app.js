import { drawBlock, element, inline } from "./blockkit.js";

const find = (selector) => document.querySelector(selector);
const SUGGESTIONS = ["next", "next major", "release", "pending", "history", "audit", "help"];
let state;
let user;
let place = "channel";

function complain(text) {
  find("#error").hidden = !text;
  find("#error").replaceChildren(...inline((text ?? "").replaceAll("&", "&amp;").replaceAll("<", "&lt;"), {}));
}

async function act(deed, text, more = {}) {
  const body = JSON.stringify({ user, text, ...more });
  const response = await fetch(`/sandbox/do/${deed}`, { method: "POST", headers: { "X-Sandbox": "1" }, body });
  complain((await response.json()).error);
  return response.ok;
}

function drawMessage(message) {
  const author = state.users[message.author] ?? "scalver";
  const time = new Date(message.ts * 1000).toLocaleTimeString([], { timeStyle: "short" });
  const remarks = [time, message.edits && "edited", message.only_for && !message.author && "only visible to you"];
  const byline = element("div", "byline", element("b", "", author), element("small", "", remarks.filter(Boolean).join(" · ")));
  const click = (action) => act("click", action, { ts: message.ts });
  const body = message.blocks.map((block) => drawBlock(block, state.users, click));
  const content = element("div", "content", byline, ...(body.length ? body : [message.text]));
  const kind = message.author ? "typed" : message.only_for ? "private" : "public";
  return element("article", kind, element("div", `avatar ${author.toLowerCase()}`, author[0].toUpperCase()), content);
}

function drawPerson([id, name]) {
  const button = element("button", "", element("span", `avatar ${name.toLowerCase()}`, name[0]), name);
  Object.assign(button, { role: "radio", ariaLabel: name, ariaChecked: id === user, onclick: () => go(id, place) });
  return button;
}

function drawTag([name, commit]) {
  const remove = element("button", "remove", "×");
  Object.assign(remove, { title: "Delete this tag", ariaLabel: `Delete ${name}`, onclick: () => act("delete", name) });
  return element("li", "", element("code", "", name), element("small", "", commit.slice(0, 7)), remove);
}

function draw() {
  const list = find("#messages");
  const before = list.childElementCount;
  const atEnd = list.scrollHeight - list.scrollTop - list.clientHeight < 40;
  if (place === "home") {
    list.replaceChildren(element("div", "home", ...(state.homes[user] ?? []).map((block) => drawBlock(block, state.users))));
  } else {
    list.replaceChildren(...state.messages.filter((each) => [null, user].includes(each.only_for)).map(drawMessage));
    if (atEnd || list.childElementCount !== before) list.scrollTop = list.scrollHeight;
  }
  find("#title").textContent = place === "home" ? "App Home" : "# releases";
  find("[data-deed=say]").hidden = place === "home";
  find("#people").replaceChildren(...Object.entries(state.users).map(drawPerson));
  find("#tags").replaceChildren(...state.tags.map(drawTag));
  find("#tag").placeholder = state.example;
  find("#terminal").textContent = `git clone ${state.repository}\n\ngit ls-remote --tags ${state.repository}`;
  for (const button of document.querySelectorAll(".place")) button.ariaCurrent = button.dataset.place === place;
}

function go(newUser, newPlace) {
  [user, place] = [newUser, newPlace];
  if (place === "home") act("home", "");
  draw();
}

for (const button of document.querySelectorAll(".place")) button.onclick = () => go(user, button.dataset.place);
for (const form of document.forms) {
  form.onsubmit = async (event) => {
    event.preventDefault();
    const input = form.elements.text;
    const text = input.value;
    input.value = "";
    if (!(await act(form.dataset.deed, text))) input.value ||= text;
  };
}
find("#suggestions").append(
  ...SUGGESTIONS.map((words) =>
    Object.assign(element("button", "", words), { type: "button", onclick: () => act("say", `/scalver ${words}`) }),
  ),
);

try {
  for (;;) {
    const latest = await (await fetch(`/sandbox/state?seen=${state?.seen}`)).json();
    if (latest.seen === state?.seen) continue;
    state = latest;
    user ??= Object.keys(state.users)[0];
    draw();
  }
} catch {
  complain("The sandbox has stopped. Start it again, then reload this page.");
}
