"use strict";
// Names and sentences come from files, so they only ever go into the page as text.

const find = (selector, within = document) => within.querySelector(selector);
const { entries, words, atOnce, ...facts } = JSON.parse(find("#data").textContent);
const KINDS = ["failed", "declined", "doubtful", "restored", "slight", "sharp", "exempt", "skipped"];

const filled = (text, values) => text.replace(/\{(\w+)\}/g, (_, name) => values[name]);
const plain = (text) => text.normalize().toLowerCase();
const element = (tag, properties) => Object.assign(document.createElement(tag), properties);
const percent = new Intl.NumberFormat(document.documentElement.lang, { style: "percent" });
const collator = new Intl.Collator(undefined, { numeric: true });

for (const [index, entry] of entries.entries()) {
  entry.index = index;
  entry.name = entry.page ? filled(words.page, { name: entry.file, number: entry.page }) : entry.file;
  entry.kinds = entry.warnings.length ? [entry.outcome, "doubtful"] : [entry.outcome];
  entry.text = plain([entry.name, entry.summary, ...entry.warnings, ...entry.notes].join("\n"));
}

const ORDERS = {
  byNeed: () => 0, // as they were written,
  byName: (one, other) => collator.compare(one.file, other.file) || one.page - other.page,
  byBlur: (one, other) => other.size - one.size,
  byConfidence: (one, other) => (one.confidence ?? 2) - (other.confidence ?? 2),
};
let wantedKind = "all";
let listed = [];

function isOfKind(entry, kind) {
  return kind === "all" || entry.kinds.includes(kind);
}

function card(entry) {
  const article = find("template").content.firstElementChild.cloneNode(true);
  find(".name", article).textContent = entry.name;
  find("h2", article).append(...entry.kinds.map(badge));
  const pictures = () => showPictures(find(".pictures", article), entry);
  if (entry.index < atOnce || document.readyState !== "loading") pictures();
  else document.addEventListener("DOMContentLoaded", pictures);
  const notes = [...entry.notes];
  if (entry.confidence !== null) {
    notes.unshift(filled(words.confidence, { share: percent.format(entry.confidence) }));
  }
  if (entry.is_earlier) notes.push(words.earlier);
  article.append(
    element("p", { className: "summary", textContent: entry.summary }),
    ...entry.warnings.map((textContent) => element("p", { className: "warning", textContent })),
    element("p", { className: "note", textContent: notes.join(" ") }),
  );
  return article;
}

function badge(kind) {
  return element("span", { className: `badge ${kind}`, textContent: words[kind], title: tip(kind) });
}

function tip(kind) {
  return words[`${kind}Tip`] ?? "";
}

function showPictures(box, entry) {
  const [whole, before, after] = document.getElementById(`pictures-${entry.index}`).textContent.split(",");
  const show = (selector, data, alt) =>
    Object.assign(find(selector, box), { src: `data:image/webp;base64,${data}`, alt });
  const slider = find("input", box);
  if (!whole) return box.remove();
  show(".whole img", whole, words.whole).title = words.whole;
  show(".before", before, words.before);
  find(".left", box).textContent = after ? words.before : words.unchanged;
  if (!after) return box.querySelectorAll(".after, .right, input").forEach((part) => part.remove());
  show(".after", after, words.after);
  find(".right", box).textContent = words.after;
  slider.setAttribute("aria-label", words.compare);
  slider.oninput = () => {
    slider.parentNode.style.setProperty("--split", `${slider.value}%`);
    find(".left", box).hidden = slider.valueAsNumber < 15;
    find(".right", box).hidden = slider.valueAsNumber > 85;
  };
}

// Only what has been scrolled to is in the page, so a large folder is as quick as a small one.
function showMore() {
  const shown = find("main").childElementCount;
  find("main").append(...listed.slice(shown, shown + atOnce).map(card));
  find("#more").hidden = shown + atOnce >= listed.length;
}

function list() {
  const sought = plain(find("#search").value.trim());
  const order = ORDERS[find("#sort").value];
  listed = entries.filter((entry) => isOfKind(entry, wantedKind) && entry.text.includes(sought));
  listed.sort((one, other) => order(one, other) || one.index - other.index);
  for (const button of find("#filters").children) {
    button.setAttribute("aria-pressed", button.value === wantedKind);
  }
  find("#count").value = filled(words.count, { shown: listed.length, count: entries.length });
  find("#none").hidden = listed.length > 0;
  find("main").replaceChildren();
  showMore();
}

function filterButton(kind) {
  const count = entries.filter((entry) => isOfKind(entry, kind)).length;
  const onclick = () => {
    wantedKind = kind;
    list();
  };
  const textContent = `${words[kind]} ${count}`;
  return count ? [element("button", { value: kind, textContent, title: tip(kind), onclick })] : [];
}

function saveList() {
  const file = new Blob(listed.map((entry) => `${entry.name}\n`), { type: "text/plain" });
  element("a", { href: URL.createObjectURL(file), download: "unblur-list.txt" }).click();
}

document.title = find("h1").textContent = filled(words.title, facts);
find("#lead").textContent = `${words.lead} ${words.order}`;
find("#unfinished").textContent = filled(words.unfinished, { count: facts.missing });
find("#unfinished").hidden = !facts.missing;
find("#filters").append(...["all", ...KINDS].flatMap(filterButton));
Object.assign(find("#search"), { placeholder: words.search, ariaLabel: words.search, oninput: list });
Object.assign(find("#sort"), { ariaLabel: words.sort, onchange: list });
find("#sort").append(...Object.keys(ORDERS).map((name) => new Option(words[name], name)));
Object.assign(find("#save"), { textContent: words.save, onclick: saveList });
Object.assign(find("#more"), { textContent: words.more, onclick: showMore });
find("#none").textContent = words.none;
for (const textContent of [...facts.passedOver, facts.made]) {
  find("footer").append(element("p", { textContent }));
}
const nearTheEnd = (seen) => seen.at(-1).isIntersecting && showMore();
new IntersectionObserver(nearTheEnd, { rootMargin: "800px" }).observe(find("#more"));
list();
