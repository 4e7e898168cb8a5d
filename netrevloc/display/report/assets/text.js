// Numbers and users' text for the page. Text is only ever set through textContent.

const byId = (id) => document.getElementById(id);

function element(tag, text = "", className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

const SIX_DIGITS = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 6 });
const WHOLE = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });
const COMPACT = new Intl.NumberFormat("en-US", {
  notation: "compact",
  maximumSignificantDigits: 3,
});

const amount = (value) => (Math.abs(value) >= 1e5 ? WHOLE : SIX_DIGITS).format(value);
const share = (part, whole) => `${(whole ? (100 * part) / whole : 0).toFixed(1)}%`;
const counted = (number, noun) => `${amount(number)} ${noun}${number === 1 ? "" : "s"}`;

// So many significant digits, or all the whole ones.
function rounded(value, digits) {
  if (value >= 10 ** digits) return WHOLE.format(value);
  return amount(Number(value.toPrecision(digits)));
}

// As trip_length in wording.py.
function tripLength(unit, length) {
  if (unit === "m")
    return length >= 999.5 ? `${rounded(length / 1000, 3)} km` : `${rounded(length, 2)} m`;
  if (unit === "s")
    return length >= 60 ? `${rounded(length / 60, 3)} min` : `${rounded(length, 2)} s`;
  return rounded(length, 4);
}

// The largest of 1, 2 and 5 times a power of ten that is no more than the value.
function roundDown(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([5, 2].find((step) => step * power <= value) ?? 1);
}

// An apostrophe keeps a spreadsheet from running text as a formula.
function csvCell(value) {
  if (typeof value === "number") return String(value);
  const formula = /^([\t\r\n]|\s*[=+\-@＝＋－＠])/.test(value) && !/^-\d+(\.\d+)?$/.test(value);
  const text = formula ? `'${value}` : value;
  return /[",;\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
