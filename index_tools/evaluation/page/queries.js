// The list of queries. Only one page of it is ever drawn, which keeps thousands quick.
const PAGE = 25;
const MOVERS = 5;
const paired = data.systems.length > 1;
const view = { system: 0, other: paired ? 1 : 0, sort: paired ? "gap" : 0, rising: !paired, page: 0, open: null };
const gap = (query) => query.values[view.system] - query.values[view.other];
const collator = new Intl.Collator("zh", { numeric: true });

const SHOWN = {
  all: () => true,
  helped: (query) => gap(query) > 0,
  hurt: (query) => gap(query) < 0,
  zero: (query) => query.values[view.system] === 0,
  empty: (query) => !query.sides[view.system].hits.length,
  unmatched: (query) => query.sides[view.system].unmatched,
};

function listed() {
  const wanted = byId("filter").value.trim().toLowerCase();
  const value = (query) => (view.sort === "gap" ? gap(query) : query.values[view.sort]);
  const order = (a, b) => (view.sort === "text" ? collator.compare(a.text, b.text) : value(a) - value(b));
  return data.queries
    .filter(SHOWN[byId("show").value])
    .filter((query) => `${query.id}\n${query.text}`.toLowerCase().includes(wanted))
    .sort((a, b) => (view.rising ? order(a, b) : order(b, a)));
}

function change(changes) {
  const focused = document.activeElement?.dataset.key;
  Object.assign(view, changes);
  drawQueries();
  if (focused) byId("queries").querySelector(`[data-key="${focused}"]`)?.focus();
}

function heading(key, label) {
  const sorted = view.sort === key;
  const onclick = () => change({ sort: key, rising: !sorted || !view.rising, page: 0 });
  return h("th", { "aria-sort": sorted ? (view.rising ? "ascending" : "descending") : "none" },
    h("button", { onclick, "data-key": `sort-${key}` }, label, sorted && (view.rising ? " ↑" : " ↓")));
}

function queryRows(query, place) {
  const open = query === view.open;
  return [
    h("tr", { class: `query ${open ? "open" : ""}`, onclick: () => change({ open: open ? null : query }) },
      h("td", {}, h("button", { "aria-expanded": open, "data-key": place }, h("bdi", { lang: "zh" }, query.text))),
      query.values.map((value) => h("td", {}, fixed(value))),
      paired && h("td", { class: tone(gap(query)) }, gap(query) ? signed(gap(query)) : "0")),
    open && h("tr", { class: "detail" }, h("td", { colspan: data.systems.length + 1 + paired }, drawRankings(query))),
  ];
}

function drawQueries() {
  const queries = listed();
  const first = view.page * PAGE;
  const page = queries.slice(first, first + PAGE);
  byId("count").textContent = page.length
    ? t("queries.range", { first: first + 1, last: first + page.length, count: queries.length })
    : t("queries.none");
  byId("previous").disabled = !first;
  byId("next").disabled = first + PAGE >= queries.length;
  byId("queries").replaceChildren(
    h("thead", {}, h("tr", {},
      heading("text", t("queries.column", { metric: data.metric })),
      data.systems.map((_, system) => heading(system, named(system))),
      paired && heading("gap", t("queries.difference")))),
    h("tbody", {}, page.map(queryRows)),
  );
}

function reveal(query) {
  byId("filter").value = "";
  byId("show").value = "all";
  change({ open: query, page: Math.floor(listed().indexOf(query) / PAGE) });
  document.querySelector("tr.open").scrollIntoView();
}

function drawMovers() {
  for (const [kind, sign] of [["helped", -1], ["hurt", 1]]) {
    const movers = data.queries.filter(SHOWN[kind]).sort((a, b) => sign * (gap(a) - gap(b)));
    const items = movers.slice(0, MOVERS).map((query) => {
      const bar = h("i", { class: tone(gap(query)) });
      bar.style.width = `${Math.abs(gap(query)) * 100}%`;
      return h("li", {}, h("button", { onclick: () => reveal(query) },
        h("bdi", { lang: "zh" }, query.text), bar, h("b", { class: tone(gap(query)) }, signed(gap(query)))));
    });
    byId(kind).replaceChildren(...(items.length ? items : [h("li", { class: "soft" }, t(`movers.${kind}`))]));
  }
}

for (const key of ["system", "other"]) {
  byId(key).append(...data.systems.map((_, at) => h("option", { value: at }, nameOf(at))));
  byId(key).value = view[key];
  byId(key).onchange = () => {
    change({ [key]: Number(byId(key).value), page: 0 });
    drawMovers();
  };
}
byId("movers-card").hidden = !paired;
if (!paired) document.querySelectorAll(".paired").forEach((option) => option.remove());
byId("filter").oninput = byId("show").onchange = () => change({ page: 0 });
byId("previous").onclick = () => change({ page: view.page - 1 });
byId("next").onclick = () => change({ page: view.page + 1 });
drawMovers();
change({ open: listed()[0] });
