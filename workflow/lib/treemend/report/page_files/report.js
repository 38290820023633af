"use strict";
const PAGE = 50;
const SMALLEST_SCALE = 0.75;
const $ = (id) => document.getElementById(id);
const { folder, columns, rows } = JSON.parse($("data").textContent);
const headings = [...$("table").tHead.rows[0].cells];
const collator = new Intl.Collator("en", { numeric: true });
const searchable = rows.map((row) => [...row.slice(0, 3), row.at(-1)].join(" ").toLowerCase());
const order = rows.map((_, number) => number);
let shown = PAGE;

function element(tag, text, className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

function tableRow(number) {
  const row = rows[number];
  const line = document.createElement("tr");
  const name = element("td", "", "name");
  name.append(element("button", row[0], "open"));
  name.firstChild.onclick = () => openFamily(number);
  const kind = (at) => (at === row.length - 1 ? "message" : at > 2 ? "n" : "");
  line.append(name, ...row.slice(1).map((value, at) => element("td", value ?? "", kind(at + 1))));
  return line;
}

function showRows() {
  const words = $("search").value.toLowerCase().split(/\s+/);
  const isChosen = (number) => $("every").checked || rows[number][1] === $("method").value;
  const found = order.filter((number) => isChosen(number) && words.every((word) => searchable[number].includes(word)));
  $("table").tBodies[0].replaceChildren(...found.slice(0, shown).map(tableRow));
  $("count").textContent = `${Math.min(shown, found.length)} of ${found.length} rows`;
  $("more").hidden = found.length <= shown;
}

function sortBy(column, descending) {
  const number = (value) => (value === "inf" ? Number.MAX_VALUE : value);
  const isText = column < 3 || column === columns.length - 1;
  order.sort((first, second) => {
    const [a, b] = [rows[first][column], rows[second][column]];
    if (a === null || b === null) return (a === null) - (b === null);
    return (isText ? collator.compare(a, b) : number(a) - number(b)) * (descending ? -1 : 1);
  });
  headings.forEach((heading) => heading.removeAttribute("aria-sort"));
  headings[column].setAttribute("aria-sort", descending ? "descending" : "ascending");
  showRows();
}

// A picture shrinks to fit while its labels stay readable, and then scrolls.
function picture(template) {
  const copy = template.content.cloneNode(true);
  const svg = copy.querySelector("svg");
  svg.style.minWidth = `${SMALLEST_SCALE * svg.getAttribute("width")}px`;
  return copy;
}

function openFamily(number) {
  const row = rows[number];
  const [family, method, status] = row;
  const quoted = (word) => (/^[\w./+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);
  const command = `treemend draw ${quoted(folder)} --method ${method} -- ${quoted(family)}`;
  const drawing = $(`row${number}`);
  const message = element("p", row.at(-1), "message");
  if (drawing) $("picture").replaceChildren(picture(drawing), message);
  else if (status === "ok") $("picture").replaceChildren(element("p", "To draw this family, run:"), element("code", command), message);
  else $("picture").replaceChildren(element("h3", `${family}: ${status}`), message);
  $("family").showModal();
}

function showLadder(ladder) {
  const templates = [...document.querySelectorAll(`template.${ladder.id}`)];
  ladder.replaceChildren(...templates.filter((one) => one.dataset.of === $("method").value).map(picture));
  ladder.scrollLeft = ladder.scrollWidth; // The species' names are at the right.
}

function showMethod() {
  for (const part of document.querySelectorAll("[data-method]")) part.hidden = part.dataset.method !== $("method").value;
  document.querySelectorAll(".ladder").forEach(showLadder);
  showRows();
}

headings.forEach((heading, column) => {
  heading.onclick = () => {
    const now = heading.getAttribute("aria-sort");
    sortBy(column, now ? now === "ascending" : heading.className === "n");
  };
});
$("search").oninput = () => { shown = PAGE; showRows(); };
$("more").onclick = () => { shown += 4 * PAGE; showRows(); };
$("every").onchange = showRows;
$("method").onchange = showMethod;
$("written").ontoggle = () => showLadder($("tree"));
showMethod();
sortBy(columns.indexOf("Changed edges"), true);
