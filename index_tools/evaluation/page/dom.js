// DOM helpers. Users' text enters the page only as text nodes, through `h`.
const data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node[name] = value;
    else node.setAttribute(name, value);
  }
  node.append(...children.flat(2).filter((child) => child || child === 0));
  return node;
}

const h = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const own = (system) => `s${system % 8}`;
// The system under test is never one that the library names.
const nameOf = (system) => (system ? translate("systems", data.systems[system].name) : data.systems[0].name);
const named = (system) => h("bdi", { class: `named ${own(system)}` }, nameOf(system));
const fixed = (value) => value.toFixed(3);
const signed = (value) => (value < 0 ? "−" : "+") + fixed(Math.abs(value));
const tone = (value) => (value > 0 ? "good" : value < 0 ? "bad" : "soft");
