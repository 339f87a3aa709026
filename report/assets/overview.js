// Fills the overview's lists and answers searches. The columns of each row are set in `data.rs`.
"use strict";

{
  const PAGE = 40;
  const { element, prose } = window.rcc;
  const { files, findings, clusters, packages } = window.rccFindings;
  const byId = (id) => document.getElementById(id);
  const search = byId("search");

  const number = (count) => count.toLocaleString("en");
  const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
  const link = (file, anchor, text) => element("a", { href: `source/${files[file][1]}#${anchor}` }, text);
  const place = (file, line) => `${files[file][0].split("/").pop()}:${line}`;
  const quiet = (...children) => element("p", { className: "quiet" }, ...children);

  // What is unfolded, and how long each list is. The history keeps it, so that Back finds the page as it was left.
  const state = history.state ?? {};
  const remember = (key, value) => history.replaceState(Object.assign(state, { [key]: value }), "");

  // Shows a page of `items` from `start`, and a button for the next.
  function fill(list, items, row, start = 0) {
    const end = Math.max(start + PAGE, state[list.id] ?? 0);
    const rows = items.slice(start, end).map((item, at) => element("li", {}, row(item, start + at)));
    list.append(...rows);
    if (end < items.length) {
      const onclick = () => {
        more.remove();
        remember(list.id, end + PAGE);
        fill(list, items, row, end)[0].querySelector("a").focus();
      };
      const more = element("li", {}, element("button", { onclick }, `Show more (${number(items.length - end)} left)`));
      list.append(more);
    }
    return rows;
  }

  function show(id, items, row, whenEmpty) {
    byId(id).replaceChildren(...(items.length ? [] : [element("li", { className: "quiet" }, whenEmpty)]));
    fill(byId(id), items, row);
  }

  const step = ([file, line, message]) => [link(file, `L${line}`, place(file, line)), " ", ...prose(message)];

  function findingRow([subject, message, rule, level, confidence, fingerprint, sides]) {
    const chip = element("span", { className: `chip ${level}` }, level);
    return [
      element("p", {}, chip, " ", link(sides[0][0], `F${fingerprint}`, prose(message))),
      quiet([subject, rule, ...(level === "unproved" ? [] : [`${confidence} confidence`])].join(" · ")),
      element("div", { className: "sides" }, sides.map((side) => quiet(step(side)))),
    ];
  }

  function clusterRow([root, [lead, ...others]], rank, isChosen = false) {
    const row = findingRow(lead);
    if (root) row.push(quiet(element("b", {}, "Root cause "), step(root)));
    if (others.length) {
      const list = element("ol", { className: "rows", id: `others-${rank}` });
      const open = isChosen || Boolean(state[`open-${rank}`]);
      const draw = () => list.hasChildNodes() || fill(list, others, findingRow);
      const ontoggle = ({ target }) => {
        remember(`open-${rank}`, target.open);
        draw();
      };
      if (open) draw();
      const summary = element("summary", {}, `${number(others.length)} more with this cause`);
      row.push(element("details", { ontoggle, open }, summary, list));
    }
    return row;
  }

  function packageRow([name, page, findings, safe, fields]) {
    return [
      fields > 0 && element("meter", { value: safe / fields, ariaLabel: "Fields proved safe" }),
      element("a", { href: `package/${page}` }, name),
      quiet(`${counted(findings, "finding")} · ${number(safe)} of ${counted(fields, "field")} proved safe`),
    ];
  }

  function subjectRow([name, kind, isSafe, file, line]) {
    const verdict = isSafe ? "safe" : "not proved";
    const detail = kind === "file" ? kind : `${kind} · ${verdict} · ${place(file, line)}`;
    return [link(file, `L${line}`, name), quiet(detail)];
  }

  function showList() {
    if (byId("findings")) return show("findings", findings, findingRow, "No findings.");
    const rank = /^#cluster-(\d+)$/.exec(location.hash)?.[1] - 1;
    if (!clusters[rank]) return show("clusters", clusters, clusterRow, "Nothing else is unproved.");
    show("clusters", [clusters[rank]], (cluster) => clusterRow(cluster, rank, true));
    byId("clusters").append(element("li", {}, element("a", { href: "unproved.html" }, "All clusters")));
  }

  // People paste `Class#field`, `Class::method()`, a quoted name, or a frame such as `a.B.run(B.java:12)`.
  function parse(query) {
    const at = /([^\s(`'"]+\.\w+):\[?(\d+)/.exec(query);
    if (at) return { path: at[1].replaceAll("\\", "/").replace(/^\.\//, "").toLowerCase(), line: Number(at[2]) };
    const bare = query.replace(/^\s*\w+\[[\w-]+\]:/, "").replace(/(?<=\w)\([^)]*\)/g, " ");
    const words = bare.toLowerCase().replace(/#|::|->/g, ".").match(/[^\s`'"(),;]+/g);
    return words && { words };
  }

  let searchable;
  async function loadSearchable() {
    await new Promise((done) => {
      document.head.append(element("script", { src: "assets/subjects.js", onload: done, onerror: done }));
    });
    const keyed = (rows, key) => rows.map((row) => ({ row, key: key(row).toLowerCase() }));
    const all = findings.concat(clusters.flatMap(([, members]) => members));
    const fileRows = files.map(([path], file) => [path, "file", false, file, 1]);
    return {
      findings: keyed(all, (row) => `${row.slice(0, 5).join(" ")} ${files[row[6][0][0]][0]}`.replaceAll("->", ".")),
      subjects: keyed((window.rccSubjects ?? []).concat(fileRows), ([name]) => name),
    };
  }

  function byWords(all, words) {
    const matching = (items) => items.filter(({ key }) => words.every((word) => key.includes(word)));
    const isExact = ({ key }) => Number(`.${key}`.endsWith(`.${words.at(-1)}`));
    const subjects = matching(all.subjects).sort((a, b) => isExact(b) - isExact(a));
    return [matching(all.findings), subjects].map((items) => items.map(({ row }) => row));
  }

  function byPlace(all, path, line) {
    const isNamed = ([own]) => `/${own.toLowerCase()}`.endsWith(`/${path}`) || path.endsWith(`/${own.toLowerCase()}`);
    const named = [...files.keys()].filter((file) => isNamed(files[file]));
    const isHere = ([file, at]) => at === line && named.includes(file);
    const rows = all.findings.map(({ row }) => row).filter((row) => row[6].some(isHere) || row[7].some(isHere));
    return [rows, named.map((file) => [`${files[file][0]}:${line}`, "file", false, file, line])];
  }

  async function showResults() {
    const all = search.value.trim() && (await (searchable ??= loadSearchable()));
    // Read after the wait, during which more may have been typed.
    const query = parse(search.value);
    byId("results").hidden = !query;
    byId("overview").hidden = Boolean(query);
    byId("status").textContent = "";
    if (!query) return;
    const [found, subjects] = query.words ? byWords(all, query.words) : byPlace(all, query.path, query.line);
    show("found-findings", found, findingRow, "No finding matches.");
    show("found-subjects", subjects, subjectRow, "No name matches.");
    byId("status").textContent = `${counted(found.length, "finding")} and ${counted(subjects.length, "name")}`;
  }

  search.addEventListener("input", () => {
    // In the address, the query survives a visit to a result.
    history.replaceState(state, "", `?${new URLSearchParams({ q: search.value })}${location.hash}`);
    showResults();
  });
  search.form.addEventListener("submit", async (event) => {
    event.preventDefault();
    await showResults();
    document.querySelector("#results a")?.focus();
  });
  window.addEventListener("hashchange", showList);

  for (const [, members] of clusters) for (const row of members) row[3] = "unproved";
  showList();
  show("packages", packages, packageRow, "No packages.");
  search.value = new URLSearchParams(location.search).get("q") ?? "";
  showResults();
}
