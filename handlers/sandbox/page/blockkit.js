// Draws Block Kit as DOM nodes. Text only ever becomes text nodes, never HTML.

export function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

const unescape = (text) => text.replaceAll("&lt;", "<").replaceAll("&gt;", ">").replaceAll("&amp;", "&");
const TOKEN = /<([^<>]+)>|`([^`\n]+)`|(?<!\w)\*((?:`[^`\n]*`|[^*\n])+)\*(?!\w)/g;

function bracket(inside, users) {
  const [target, label] = inside.split(/\|(.*)/s);
  if (target.startsWith("@")) return element("span", "mention", `@${users[target.slice(1)] ?? target.slice(1)}`);
  if (target.startsWith("#")) return element("span", "mention", "#releases");
  if (target.startsWith("!date^")) {
    const [, seconds, style] = target.split("^");
    const timeStyle = style.includes("{time}") ? "short" : undefined;
    return new Date(seconds * 1000).toLocaleString([], { dateStyle: "medium", timeStyle });
  }
  if (target.startsWith("!")) return element("span", "mention ping", `@${target.slice(1)}`);
  const link = element("a", "", ...(label === undefined ? [unescape(target)] : inline(label, users)));
  const card = target.match(/sandbox\.invalid\/archives\/\w+\/p(\d+)/);
  if (card) link.href = `#message-${card[1]}`;
  else if (/^https?:/.test(target)) Object.assign(link, { href: unescape(target), target: "_blank", rel: "noreferrer" });
  return link;
}

// Slack follows angle brackets inside code too, but no other formatting.
function insideCode(text, users) {
  return text.split(/<([^<>]+)>/).map((part, index) => (index % 2 ? bracket(part, users) : unescape(part)));
}

export function inline(text, users) {
  const nodes = [];
  let end = 0;
  for (const match of text.matchAll(TOKEN)) {
    const [whole, bracketed, code, bold] = match;
    nodes.push(unescape(text.slice(end, match.index)));
    if (bracketed) nodes.push(bracket(bracketed, users));
    else if (code) nodes.push(element("code", "", ...insideCode(code, users)));
    else nodes.push(element("b", "", ...inline(bold, users)));
    end = match.index + whole.length;
  }
  return [...nodes, unescape(text.slice(end))];
}

function textObject({ type, text }, users) {
  const lines = text.split("\n").map((line) => {
    if (type === "plain_text") return element("div", "", unescape(line));
    const quoted = line.startsWith("> ");
    return element(quoted ? "blockquote" : "div", "", ...inline(quoted ? line.slice(2) : line, users));
  });
  return element("div", "", ...lines);
}

export function drawBlock(block, users, onClick) {
  if (block.type === "actions") {
    const buttons = block.elements.map((button) =>
      Object.assign(element("button", button.style, button.text.text), { value: button.value, onclick: () => onClick(button) }),
    );
    return element("div", "actions", ...buttons);
  }
  if (block.type === "input") {
    const field = Object.assign(element("textarea"), { name: "text", maxLength: block.element.max_length });
    return element("label", "", block.label.text, field);
  }
  const texts = block.fields ?? block.elements ?? [block.text];
  return element("div", block.fields ? "fields" : block.type, ...texts.map((text) => textObject(text, users)));
}
