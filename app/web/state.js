// The page's state is the query of its address. An absent parameter means "as in the scenario".

const MODEL_PARAMETERS = [
  "year", "mode", "raise_m", "indexation", "lowest_drop_m", "weather_year", "warming_c", "infiltration", "sres",
  "region", "polygon",
];

export const state = Object.fromEntries(new URLSearchParams(location.search));

let addressTimer;

/** A null or empty value removes the parameter. */
export function change(values) {
  for (const [name, value] of Object.entries(values)) {
    if (value === null || value === "") delete state[name];
    else state[name] = String(value);
  }
  // Browsers limit how often the address may change.
  clearTimeout(addressTimer);
  addressTimer = setTimeout(() => history.replaceState(null, "", `?${new URLSearchParams(state)}`), 100);
}

export function modelQuery(more = {}) {
  const entries = [...MODEL_PARAMETERS.map((name) => [name, state[name]]), ...Object.entries(more)];
  return new URLSearchParams(Object.entries(Object.fromEntries(entries)).filter(([, value]) => value != null));
}

export function points(text) {
  const numbers = text.split(",").map(Number);
  return numbers.flatMap((x, index) => (index % 2 === 0 ? [[x, numbers[index + 1]]] : []));
}
