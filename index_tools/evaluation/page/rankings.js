// One query's rankings side by side. Marking is done here, so the file holds each document once.
const SNIPPET = 90;
const folds = new Map(Object.entries(data.folds));
const isLatin = (character) => /[a-z]/.test(character ?? "");
const isDigit = (character) => /[0-9]/.test(character ?? "");
const joined = (left, right) => (isLatin(left) && isLatin(right)) || (isDigit(left) && isDigit(right));

// For each character: 2 inside one of `tokens`, 1 inside one of `units`, else 0.
function strengths(characters, tokens, units) {
  const pieces = characters.map((character) => folds.get(character) ?? character);
  const folded = pieces.join("");
  const owners = pieces.flatMap((piece, at) => Array(piece.length).fill(at));
  const found = characters.map(() => 0);
  for (const [terms, strength] of [[units, 1], [tokens, 2]]) {
    for (const term of terms.filter(Boolean)) {
      for (let at = folded.indexOf(term); at >= 0; at = folded.indexOf(term, at + 1)) {
        const end = at + term.length;
        if (joined(folded[at - 1], folded[at]) || joined(folded[end - 1], folded[end])) continue;
        found.fill(strength, owners[at], owners[end - 1] + 1);
      }
    }
  }
  return found;
}

function bestWindow(marks) {
  let [sum, best, start] = [0, -1, 0];
  marks.forEach((mark, at) => {
    sum += mark ** 2 - (marks[at - SNIPPET] ?? 0) ** 2;
    if (sum > best) [best, start] = [sum, Math.max(0, at + 1 - SNIPPET)];
  });
  return start && Math.min(start + 8, marks.length - SNIPPET);
}

function snippet(text, tokens, units) {
  const characters = [...text];
  const marks = strengths(characters, tokens, units);
  const start = bestWindow(marks);
  const end = Math.min(characters.length, start + SNIPPET);
  const nodes = [start > 0 && "…"];
  for (let from = start, to = start + 1; from < end; to++) {
    if (to < end && marks[to] === marks[from]) continue;
    const piece = characters.slice(from, to).join("");
    nodes.push(marks[from] ? h("mark", { class: marks[from] === 1 ? "unit" : "" }, piece) : piece);
    from = to;
  }
  return h("bdi", { lang: "zh" }, nodes, end < characters.length && "…");
}

function drawSide(query, system) {
  const { hits, tokens, units, lost: missed } = query.sides[system];
  const grades = new Map(query.grades);
  // `lost` is for a relevant document that is not on the first page: why, and a rank.
  const row = (label, number, lost) => {
    const [id, text] = data.documents[number];
    const grade = grades.get(number);
    const judged = lost?.why ?? (grade ? "relevant" : grade === 0 ? "irrelevant" : "unjudged");
    return h("div", { class: `hit ${judged === "relevant" ? "relevant" : ""}` },
      h("span", { class: "soft" }, label),
      h("div", {}, snippet(text, tokens, units),
        h("small", {}, h("bdi", {}, id), " · ",
          h("span", { class: judged === "relevant" ? "good" : "" }, t(`hits.${judged}`, { grade, rank: lost?.rank })))));
  };
  return h("section", { class: `side ${own(system)}` },
    h("h3", {}, named(system), fixed(query.values[system])),
    h("div", { class: "tokens", lang: "zh" }, tokens.map((token) => h("bdi", {}, token))),
    hits.length ? hits.map((number, at) => row(at + 1, number)) : h("p", { class: "soft" }, t("hits.none")),
    missed.length > 0 && h("h4", {}, t("hits.lost", { depth: data.first_page })),
    missed.map(([number, why, rank]) => row("", number, { why, rank })));
}

function drawRankings(query) {
  return [
    h("small", {}, h("bdi", {}, query.id), query.id !== query.text && [" · ", h("bdi", { lang: "zh" }, query.text)]),
    h("div", { class: "sides" }, data.systems.map((_, system) => drawSide(query, system))),
  ];
}
