// The page's words in the study's language. The server puts its catalogue into the page; a phrase
// that is not in it stays English. docs/languages.md says how to add one.

const ENGLISH = { decimal_sign: ".", forms: {}, plurals: {} };
const catalogue = JSON.parse(document.getElementById("phrases")?.textContent ?? "null") ?? ENGLISH;
const forms = new Map(Object.entries(catalogue.forms));

export const DECIMAL_SIGN = catalogue.decimal_sign;

/** `values` are texts, numbers or lists for the text's `{placeholders}`. */
export function phrase(text, values = {}) {
  return filled(forms.get(text)?.[0] ?? text, values);
}

/** A phrase whose form depends on `{count}`, a whole number. */
export function plural(one, other, count, values = {}) {
  // The forms repeat with each hundred after the first.
  const form = catalogue.plurals[one]?.[count < 100 ? count : 100 + (count % 100)] ?? 0;
  return filled(forms.get(one)?.[form] ?? (count === 1 ? one : other), { count, ...values });
}

/** A number, or the text of one, with the language's decimal sign. */
export function decimal(number) {
  return String(number).replace(".", DECIMAL_SIGN);
}

/** "A, B, C", or "" for no entries. */
export function listed([first = "", ...rest]) {
  return rest.reduce((list, next) => phrase("{list}, {next}", { list, next }), shown(first));
}

function filled(text, values) {
  return text.replace(/\{(\w+)\}/g, (whole, name) => shown(values[name] ?? whole));
}

function shown(value) {
  if (Array.isArray(value)) return listed(value);
  return typeof value === "number" ? decimal(value) : value;
}
