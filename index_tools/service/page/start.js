const updateIndexes = panel("playground", "playground/indexes", () => GET, (names, failure) => {
  if (failure?.status === 401) {
    byId("token-label").hidden = false;
    return;
  }
  // Text can be cut while the cluster is away.
  byId("playground").hidden = false;
  byId("index").replaceChildren(...(names ?? []).map((name) => new Option(name, name)));
  byId("index-label").hidden = byId("searching").hidden = !names?.length;
  byId("no-index").hidden = names?.length !== 0;
  for (const update of PANELS) update();
});
const PANELS = [updateCut, updateHits, updateWhy];

whenTyped("token", updateIndexes);
whenTyped("index", ...PANELS);
whenTyped("text", updateCut);
whenTyped("query", updateHits, updateWhy);
whenTyped("match", updateHits, updateWhy);
whenTyped("id", updateWhy);
updateIndexes();
