"use strict";
const PAGE = 50;
const SMALLEST_SCALE = 0.75;
const $ = (id) => document.getElementById(id);
const { folder, columns, rows } = JSON.parse($("data").textContent);
const quoted = (word) => (/^[\w./+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);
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
  const command = `treemend draw ${quoted(folder)} --method ${method} -- ${quoted(family)}`;
  const drawing = $(`row${number}`);
  const message = element("p", row.at(-1), "message");
  if (drawing) $("picture").replaceChildren(picture(drawing), message);
  else if (status === "ok") $("picture").replaceChildren(element("p", "To draw this family, run:"), element("code", command), message);
  else $("picture").replaceChildren(element("h3", `${family}: ${status}`), message);
  $("family").showModal();
}

function download(name, type, text) {
  Object.assign(element("a", ""), { download: name, href: URL.createObjectURL(new Blob([text], { type })) }).click();
}

// `opened` are the folded clades on the way from the whole tree to the one that is shown.
function showFigure(figure, opened = []) {
  const part = (selector) => figure.querySelector(selector);
  const own = [...figure.querySelectorAll("template")].filter((one) => ["", $("method").value].includes(one.dataset.of));
  const view = own.find((one) => !opened.length || one.dataset.clade === opened.at(-1));
  figure.hidden = !view;
  part(".ladder").replaceChildren(...(view ? [picture(view)] : []));
  if (!view) return;
  const name = [figure.id, view.dataset.of, opened.at(-1)].filter(Boolean).join("_");
  const choices = (view.dataset.of && ` --method ${view.dataset.of}`) + (opened.length ? ` --clade ${quoted(opened.at(-1))}` : "");
  part("code").textContent = `treemend draw ${quoted(folder)} --figure ${figure.id}${choices} --width 180 -o ${figure.id}.pdf`;
  for (const fold of figure.querySelectorAll("[data-opens]")) fold.onclick = () => showFigure(figure, [...opened, fold.dataset.opens]);
  part(".back").hidden = !opened.length;
  part(".back").onclick = () => showFigure(figure, opened.slice(0, -1));
  part(".save").onclick = () => download(`${name}.svg`, "image/svg+xml", new XMLSerializer().serializeToString(view.content.querySelector("svg")));
  part(".table").onclick = () => download(`${name}.tsv`, "text/tab-separated-values", part("pre").textContent);
}

function showMethod() {
  for (const part of document.querySelectorAll("[data-method]")) part.hidden = part.dataset.method !== $("method").value;
  for (const figure of document.querySelectorAll("[data-figure]")) showFigure(figure);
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
showMethod();
sortBy(columns.indexOf("Changed edges"), true);
