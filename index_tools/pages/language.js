// Shows a page in the browser's language. MESSAGES holds the page's TOML files, by language.
// A message is named "section.key". It is a text with {placeholders}, or a table of such texts by
// the plural form of {count}.

// Of English and Chinese, the one that the browser lists first wins.
const preferred = navigator.languages.map((tag) => tag.toLowerCase().split("-")[0]);
const language = preferred.find((tag) => tag === "en" || tag === "zh") === "zh" ? "zh-Hans" : "en";
const PLACEHOLDER = /\{(\w+)\}/;
const plurals = new Intl.PluralRules(language);

// A message as a list of texts and values, for values that are DOM nodes.
function messageParts(name, values = {}) {
  const [section, key] = name.split(".");
  const message = MESSAGES[language][section][key];
  const template = typeof message === "string" ? message : message[plurals.select(values.count)];
  const shown = (value) => (typeof value === "number" ? value.toLocaleString(language) : value);
  return template.split(PLACEHOLDER).flatMap((part, at) => (at % 2 ? shown(values[part]) : part));
}

const t = (name, values) => messageParts(name, values).join("");

// Translates a text that the library wrote in English, by finding it among a section's English
// messages. A text that is not there is returned unchanged.
function translate(section, text) {
  const literal = (part) => part.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  for (const [key, english] of Object.entries(MESSAGES.en[section])) {
    const parts = english.split(PLACEHOLDER).map((part, at) => (at % 2 ? `(?<${part}>.*?)` : literal(part)));
    const match = new RegExp(`^${parts.join("")}$`, "s").exec(text);
    if (match) return t(`${section}.${key}`, match.groups);
  }
  return text;
}

// The HTML names its messages in data-text, data-placeholder and data-aria-label.
document.documentElement.lang = language;
for (const node of document.querySelectorAll("[data-text]")) node.textContent = t(node.dataset.text);
for (const attribute of ["placeholder", "aria-label"]) {
  for (const node of document.querySelectorAll(`[data-${attribute}]`)) {
    node.setAttribute(attribute, t(node.getAttribute(`data-${attribute}`)));
  }
}
