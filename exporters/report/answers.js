// Puts the chosen answers into the model file that the report was made from.

/** Several answers may each add to one of these lists. */
const SHARED_LISTS = ["merge", "separate", "ignore"];

const isTable = value => typeof value === "object" && !Array.isArray(value);

function merged(base, extra) {
  // A map, since a part may be called "__proto__".
  const all = new Map(Object.entries(base));
  for (const [key, value] of Object.entries(extra)) {
    const old = all.get(key);
    if (old === undefined) all.set(key, value);
    else if (isTable(old) && isTable(value)) all.set(key, merged(old, value));
    else if (key === "merge") all.set(key, [old, value].flatMap(g => typeof g[0] === "string" ? [g] : g));
    else if (SHARED_LISTS.includes(key)) all.set(key, [...new Set([old, value].flat())]);
    else if (Array.isArray(value) && value.length && isTable(value[0])) all.set(key, [old, value].flat());
    else all.set(key, value);
  }
  return Object.fromEntries(all);
}

const tomlKey = key => /^[\w-]+$/.test(key) ? key : tomlValue(key);
const tomlPairs = table => Object.entries(table).map(([key, value]) => `${tomlKey(key)} = ${tomlValue(value)}`);

function tomlValue(value) {
  if (Array.isArray(value)) return `[${value.map(tomlValue).join(", ")}]`;
  if (isTable(value)) return `{ ${tomlPairs(value).join(", ")} }`;
  return JSON.stringify(value).replaceAll("\x7f", "\\u007F");
}

function tomlText(model) {
  const top = [], tables = [];
  for (const [key, value] of Object.entries(model)) {
    if (isTable(value)) {
      if (Object.keys(value).length) tables.push("", `[${tomlKey(key)}]`, ...tomlPairs(value));
    } else if (Array.isArray(value) && value.length && value.every(isTable)) {
      for (const row of value) tables.push("", `[[${tomlKey(key)}]]`, ...tomlPairs(row));
    } else {
      top.push(...tomlPairs({ [key]: value }));
    }
  }
  return [...top, ...tables].join("\n").trimStart() + "\n";
}

function connectAnswers() {
  const data = document.getElementById("answers");
  if (!data) return;
  const { document: base, answers } = JSON.parse(data.textContent);
  const build = () => {
    const chosen = answers
      .map((own, number) => own[document.querySelector(`[name=question-${number}]:checked`)?.value])
      .filter(answer => answer && Object.keys(answer).length);
    const text = tomlText(chosen.reduce(merged, base));
    document.getElementById("builder").hidden = !chosen.length;
    document.getElementById("built").textContent = text;
    document.getElementById("save")?.setAttribute("href", `data:application/toml;charset=utf-8,${encodeURIComponent(text)}`);
  };
  document.querySelectorAll(".question input").forEach(input => input.addEventListener("change", build));
}
