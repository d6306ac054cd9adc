// Runs before Neo4j Browser starts, and puts oecplan's style, favourites and setting where Browser keeps its own.
function setUpBrowser({ version, style, favourites }) {
  // Once for each version, so that what the user changes afterwards stays.
  if (localStorage.getItem("oecplan.setup") === version) return;

  function change(key, empty, changed) {
    let stored = null;
    try {
      stored = JSON.parse(localStorage.getItem(`neo4j.${key}`));
    } catch {
      // Browser ignores a damaged value too.
    }
    localStorage.setItem(`neo4j.${key}`, JSON.stringify(changed(stored ?? empty)));
  }

  const folder = { id: "oecplan", name: "oecplan" };
  const ours = Object.entries(favourites).map(([name, content]) => ({ id: `oecplan/${name}`, folder: folder.id, content }));
  const isTheirs = (favourite) => !String(favourite.id).startsWith("oecplan/");

  // autoComplete is "Connect result nodes", which would draw every other route's steps between a path's nodes.
  change("settings", {}, (settings) => ({ ...settings, autoComplete: false }));
  change("grass", {}, (rules) => ({ ...rules, ...style }));
  change("folders", [], (folders) => [...folders.filter(({ id }) => id !== folder.id), folder]);
  change("documents", [], (documents) => [...documents.filter(isTheirs), ...ours]);
  localStorage.setItem("oecplan.setup", version);
}
