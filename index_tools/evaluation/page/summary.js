// The top of the page: the table, the two plots and the comparisons.
function drawMeasures() {
  const { header, rows, ranked } = data.table;
  const best = header.map((_, at) => Math.max(...rows.map((row) => parseFloat(row[at]))));
  const stands = (at) => at <= ranked && rows.some((row) => parseFloat(row[at]) < best[at]);
  const cell = (text, at) =>
    h("td", { class: stands(at) && parseFloat(text) === best[at] ? "best" : "" }, text);
  byId("measures").append(
    h("thead", {}, h("tr", {}, header.map((name) => h("th", {}, translate("columns", name))))),
    h("tbody", {}, rows.map((row, system) =>
      h("tr", {}, row.map((text, at) => (at ? cell(text, at) : h("td", {}, named(system))))))),
  );
}

// `ticks` are [label, place from 0 to 1], one for each point of a curve.
function drawPlot(id, curves, ticks, axis) {
  const low = Math.min(0.8, Math.floor(Math.min(...curves.flat()) * 5) / 5);
  const x = (place) => 36 + place * 332;
  const y = (value) => 8 + ((1 - value) / (1 - low)) * 172;
  const levels = [0, 1, 2, 3, 4].map((step) => low + ((1 - low) * step) / 4);
  const drawCurve = (values, system) =>
    svg("g", { class: own(system) },
      svg("polyline", { class: "curve", points: values.map((v, at) => [x(ticks[at][1]), y(v)]) }),
      values.map((value, at) =>
        svg("circle", { cx: x(ticks[at][1]), cy: y(value), r: 2.6 },
          svg("title", {}, t("plots.point", { system: nameOf(system), axis, place: ticks[at][0], value: fixed(value) })))));
  byId(id).append(
    svg("svg", { viewBox: "0 0 380 216", role: "img", "aria-label": t("plots.description", { axis }) },
      levels.map((level) => [
        svg("line", { class: "grid", x1: x(0), x2: x(1), y1: y(level), y2: y(level) }),
        svg("text", { x: 29, y: y(level) + 4, "text-anchor": "end" }, level.toFixed(2)),
      ]),
      ticks.map(([label, place]) => svg("text", { x: x(place), y: 197, "text-anchor": "middle" }, label)),
      svg("text", { x: x(0.5), y: 213, "text-anchor": "middle" }, axis),
      curves.map(drawCurve).reverse()),
  );
}

function drawPairs() {
  const ends = (pair) => [pair.low ?? pair.difference, pair.high ?? pair.difference];
  const reach = Math.max(0.001, ...data.comparisons.flatMap(ends).map(Math.abs));
  const x = (value) => `${50 + (48 * value) / reach}%`;
  byId("pairs-title").textContent = t("pairs.title", { metric: data.metric });
  for (const pair of data.comparisons) {
    const verdict = VERDICTS[pair.verdict];
    const colour = VERDICT_TONES[verdict] || "soft";
    const [low, high] = ends(pair);
    const p = pair.adjusted_p < 0.001 ? "p < 0.001" : `p = ${fixed(pair.adjusted_p)}`;
    byId("pairs").append(
      h("section", { class: "pair" },
        h("div", {},
          h("span", {}, named(placeOf(pair.system)), h("span", { class: "soft" }, ` ${t("pairs.against")} `), named(placeOf(pair.other))),
          h("b", { class: colour }, signed(pair.difference))),
        svg("svg", { class: own(placeOf(pair.system)) },
          svg("line", { class: "zero", x1: "50%", x2: "50%", y1: 0, y2: 14 }),
          svg("line", { class: "curve", x1: x(low), x2: x(high), y1: 7, y2: 7 }),
          svg("circle", { cx: x(pair.difference), cy: 7, r: 4 })),
        h("div", {},
          h("small", {}, t("pairs.counts", pair)),
          h("small", { class: colour }, t(`pairs.${verdict}`, { p })))),
    );
  }
}

const subject = data.pieces ? t("page.pieces_of", { name: data.subject }) : translate("subjects", data.subject);
byId("subject").textContent = `${subject} · ${queryCount()}`;
byId("notes").append(...data.notes.map((note) => h("li", {}, translate("notes", note))));
byId("notes").hidden = !data.notes.length;
byId("pairs-card").hidden = !data.comparisons.length;
drawMeasures();
drawPlot("precision-plot", data.systems.map((system) => system.precision),
  data.systems[0].precision.map((_, tenths) => [(tenths / 10).toFixed(1), tenths / 10]), t("plots.recall_axis"));
drawPlot("recall-plot", data.systems.map((system) => system.recall),
  data.cutoffs.map((k) => [String(k), Math.log(k) / Math.log(data.cutoffs.at(-1))]), t("plots.k_axis"));
drawPairs();
