// The report's first sentence: the score of the system under test, and how it compares.
const VERDICTS = { worse: "worse", better: "better", "within noise": "same" };
const VERDICT_TONES = { worse: "bad", better: "good", same: "" };
const queryCount = () => t(data.pieces ? "page.pieces" : "page.queries", { count: data.queries.length });
const placeOf = (name) => data.systems.findIndex((system) => system.name === name);

// "A, B and C". Each item is a list of nodes.
function inWords(items) {
  const parts = new Intl.ListFormat(language).formatToParts(items.map((_, at) => String(at)));
  return parts.flatMap(({ type, value }) => (type === "element" ? items[value] : value));
}

// A loss comes first, so that wins do not hide it.
function verdicts() {
  const ours = data.comparisons.filter((pair) => placeOf(pair.system) === 0);
  if (!ours.length) return t("conclusion.alone");
  const clauses = Object.entries(VERDICTS).flatMap(([verdict, key]) => {
    const others = ours.filter((pair) => pair.verdict === verdict).map((pair) => {
      const system = placeOf(pair.other);
      return messageParts("conclusion.other", { system: h("bdi", {}, nameOf(system)), value: fixed(data.systems[system].mean) });
    });
    return others.length ? [h("span", { class: VERDICT_TONES[key] }, messageParts(`conclusion.${key}`, { others: inWords(others) }))] : [];
  });
  const joined = clauses.flatMap((clause, at) => (at ? [t("conclusion.next_verdict"), clause] : [clause]));
  return messageParts("conclusion.compared", { verdicts: joined });
}

function conclusion() {
  if (!data.any_relevant) return [t("conclusion.nothing_relevant")];
  return messageParts(data.pieces ? "conclusion.unjudged" : "conclusion.judged", {
    queries: queryCount(),
    system: h("bdi", {}, nameOf(0)),
    metric: data.metric,
    value: h("b", {}, fixed(data.systems[0].mean)),
    verdicts: verdicts(),
  });
}

byId("conclusion").append(...conclusion());
