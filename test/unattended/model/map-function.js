// The function that `map` is given. Its values are addresses in column mode, and rows in table mode.
export default async function* ({ values, params, http }) {
  for (const value of values) {
    const url = `${params.url}?q=${encodeURIComponent(value.address ?? value)}`;
    const response = await http(url, { headers: { authorization: `Bearer ${process.env.TOKEN}` } });
    if (!response.ok && response.status !== 404) throw new Error(`the server said ${response.status}`);
    const { label = "nowhere" } = await response.json();
    yield typeof value === "string" ? label : { ...value, label };
  }
}
