// Fills the overview's lists and answers searches. The columns of each row are set in `data.rs`.
"use strict";

{
  const PAGE = 40;
  const { element, prose } = window.rcc;
  const { files, clusters, packages } = window.rccFindings;
  const byId = (id) => document.getElementById(id);
  const search = byId("search");

  const number = (count) => count.toLocaleString("en");
  const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
  const link = (file, anchor, text) => element("a", { href: `source/${files[file][1]}#${anchor}` }, text);
  const place = (file, line) => `${files[file][0].split("/").pop()}:${line}`;
  const quiet = (...children) => element("p", { className: "quiet" }, ...children);

  // Shows a page of `items` from `start`, and a button for the next.
  function fill(list, items, row, start = 0) {
    const end = start + PAGE;
    const rows = items.slice(start, end).map((item) => element("li", {}, row(item)));
    list.append(...rows);
    if (end < items.length) {
      const onclick = () => {
        more.remove();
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

  function findingRow([subject, message, rule, severity, confidence, file, line, fingerprint]) {
    const chip = element("span", { className: `chip ${severity}` }, severity);
    return [
      element("p", {}, chip, " ", link(file, `F${fingerprint}`, prose(message))),
      quiet([subject, place(file, line), rule, `${confidence} confidence`].join(" · ")),
    ];
  }

  function clusterRow([root, [lead, ...others]], open = false) {
    const row = findingRow(lead);
    if (root) {
      const [message, file, line] = root;
      row.push(quiet(element("b", {}, "Root cause "), link(file, `L${line}`, place(file, line)), " ", prose(message)));
    }
    if (others.length) {
      const list = element("ol", { className: "rows" });
      const ontoggle = () => list.hasChildNodes() || fill(list, others, findingRow);
      const summary = element("summary", {}, `${counted(others.length, "more finding")} with this cause`);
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

  function showClusters() {
    const chosen = clusters[/^#cluster-(\d+)$/.exec(location.hash)?.[1] - 1];
    show("clusters", chosen ? [chosen] : clusters, (cluster) => clusterRow(cluster, Boolean(chosen)), "No findings.");
    if (chosen) byId("clusters").append(element("li", {}, element("a", { href: "index.html" }, "All clusters")));
  }

  let searchable;
  async function loadSearchable() {
    await new Promise((done) => {
      document.head.append(element("script", { src: "assets/subjects.js", onload: done, onerror: done }));
    });
    const keyed = (rows, key) => rows.map((row) => ({ row, key: key(row).toLowerCase() }));
    const findings = clusters.flatMap(([, members]) => members);
    const fileRows = files.map(([path], file) => [path, "file", false, file, 1]);
    return {
      findings: keyed(findings, (row) => `${row.slice(0, 5).join(" ")} ${files[row[5]][0]}`),
      subjects: keyed((window.rccSubjects ?? []).concat(fileRows), ([name]) => name),
    };
  }

  async function showResults() {
    const all = search.value.trim() && (await (searchable ??= loadSearchable()));
    // Read after the wait, during which more may have been typed.
    const words = search.value.toLowerCase().match(/\S+/g);
    byId("results").hidden = !words;
    byId("overview").hidden = Boolean(words);
    byId("status").textContent = "";
    if (!words) return;
    const matching = (items) => items.filter(({ key }) => words.every((word) => key.includes(word)));
    const findings = matching(all.findings);
    const isExact = ({ key }) => Number(`.${key}`.endsWith(`.${words.at(-1)}`));
    const subjects = matching(all.subjects).sort((a, b) => isExact(b) - isExact(a));
    show("found-findings", findings, ({ row }) => findingRow(row), "No finding matches.");
    show("found-subjects", subjects, ({ row }) => subjectRow(row), "No name matches.");
    byId("status").textContent = `${counted(findings.length, "finding")} and ${counted(subjects.length, "name")}`;
  }

  search.addEventListener("input", () => {
    // In the address, the query survives a visit to a result.
    history.replaceState(null, "", `?${new URLSearchParams({ q: search.value })}${location.hash}`);
    showResults();
  });
  search.form.addEventListener("submit", async (event) => {
    event.preventDefault();
    await showResults();
    document.querySelector("#results a")?.focus();
  });
  window.addEventListener("hashchange", showClusters);

  showClusters();
  show("packages", packages, packageRow, "No packages.");
  search.value = new URLSearchParams(location.search).get("q") ?? "";
  showResults();
}
