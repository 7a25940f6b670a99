// `npm run bench` runs every scenario; `npm run bench -- quota` only the named ones.
const SCENARIOS = ["quota"];
const named = process.argv.slice(2);

for (const name of named.length > 0 ? named : SCENARIOS) {
  if (!SCENARIOS.includes(name)) throw new Error(`no scenario "${name}"; there are ${SCENARIOS.join(", ")}`);
  await (await import(`./${name}.js`)).default();
}
