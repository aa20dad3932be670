// The page's copy of the tables that the web process keeps for it.

const tables = new Map();
const listeners = [];

export function rows(name) {
  if (!tables.has(name)) tables.set(name, new Map());
  return tables.get(name);
}

// The row of a table that has at most one.
export const lone = (name) => rows(name).get("");

// The listener gets the keys that changed in the first of the named tables.
export function listen(names, listener) {
  listeners.push({ names, listener });
}

// The tables named in `outdated` are emptied first.
export function apply(changes, outdated = []) {
  const changed = new Map();
  for (const name of outdated) {
    changed.set(name, [...rows(name).keys()]);
    rows(name).clear();
  }
  for (const [name, updates] of Object.entries(changes)) {
    const table = rows(name);
    for (const [key, fields] of Object.entries(updates)) {
      if (fields === null) table.delete(key);
      else table.set(key, { ...table.get(key), ...fields });
    }
    changed.set(name, [...(changed.get(name) ?? []), ...Object.keys(updates)]);
  }
  for (const { names, listener } of listeners) {
    if (names.some((name) => changed.has(name))) listener(changed.get(names[0]) ?? []);
  }
}

// State of the page's own goes in a table too, so that panels follow both kinds in one way.
export const put = (name, fields) => apply({ [name]: { "": fields } });
