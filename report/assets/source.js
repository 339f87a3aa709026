// Moves between findings, and walks a chain to its root cause. The chain travels in the address, so that a walk
// crosses pages on disk, works with Back, and can be shared.
"use strict";

{
  const { element, onKey, prose } = window.rcc;
  const STEP_ADDRESS = /^[\w-]+\.html#L\d+$/;

  function readChain(list) {
    const asWritten = (node) => (node.nodeName === "CODE" ? `\`${node.textContent}\`` : node.textContent);
    const steps = [...list.children].map(({ children: [link, message] }) => [
      link.getAttribute("href"),
      link.textContent,
      [...message.childNodes].map(asWritten).join(""),
    ]);
    return { title: list.getAttribute("aria-label"), steps };
  }

  const address = (chain, at) => `${chain.steps[at][0]}/${encodeURIComponent(JSON.stringify({ ...chain, at }))}`;

  // Anyone can write an address, so its steps may lead only to lines of this report.
  function chainInAddress() {
    try {
      const chain = JSON.parse(decodeURIComponent(location.hash.split("/")[1]));
      return chain.steps[chain.at] && chain.steps.every(([to]) => STEP_ADDRESS.test(to)) ? chain : null;
    } catch {
      return null;
    }
  }

  function showStep() {
    document.querySelector(".step")?.remove();
    document.querySelector(".current")?.classList.remove("current");
    const chain = chainInAddress();
    const line = chain && document.getElementById(location.hash.slice(1).split("/")[0]);
    if (!line) return;
    const { title, steps, at } = chain;
    const move = (rel, to, text, key) =>
      steps[to] &&
      element("a", { rel, href: address(chain, to) }, `${text}: ${steps[to][1]} `, element("kbd", {}, key));
    const heading = at === steps.length - 1 ? "Root cause" : `Step ${at + 1} of ${steps.length}`;
    const note = element(
      "aside",
      { className: "note step", tabIndex: -1 },
      element("p", {}, element("b", {}, heading), " ", element("small", {}, title)),
      element("p", {}, prose(steps[at][2])),
      element("p", {}, move("next", at + 1, "Next", "]"), move("prev", at - 1, "Back", "[")),
    );
    line.classList.add("current");
    line.after(note);
    reveal(note);
  }

  // A block that is out of sight has only a guessed height, so those around the target are laid out first.
  function reveal(target) {
    const block = target.closest(".listing > div");
    for (const near of [block.previousElementSibling, block, block.nextElementSibling]) near?.classList.add("laid-out");
    target.scrollIntoView({ block: target.offsetHeight > innerHeight * 0.7 ? "start" : "center" });
    target.focus({ preventScroll: true });
  }

  function showTarget() {
    // The browser would go back to an offset that was measured with other blocks laid out.
    history.scrollRestoration = location.hash ? "manual" : "auto";
    showStep();
    const target = document.querySelector(".listing :target");
    if (target) reveal(target);
  }

  document.addEventListener("click", (event) => {
    const link = event.target.closest(".chain a, a[data-chain]");
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
    const list = link.closest(".chain") ?? document.getElementById(link.dataset.chain);
    const at = Math.max(0, [...list.children].indexOf(link.parentNode));
    const to = new URL(address(readChain(list), at), location.href);
    event.preventDefault();
    if (to.href === location.href) showStep();
    else location.assign(to);
  });

  function moveToFinding(direction) {
    const findings = [...document.querySelectorAll(".finding")];
    // A line that was linked to is the target, but cannot have the focus.
    const from = document.querySelector(":focus") ?? document.querySelector(":target") ?? document.body;
    const side = direction > 0 ? Node.DOCUMENT_POSITION_FOLLOWING : Node.DOCUMENT_POSITION_PRECEDING;
    if (direction < 0) findings.reverse();
    const next = findings.find((finding) => from.compareDocumentPosition(finding) & side) ?? findings[0];
    if (next) reveal(next);
  }

  onKey("n", () => moveToFinding(1));
  onKey("p", () => moveToFinding(-1));
  onKey("]", () => {
    const start = document.activeElement.closest(".finding")?.querySelector(".chain a");
    (start ?? document.querySelector(".step [rel=next]"))?.click();
  });
  onKey("[", () => document.querySelector(".step [rel=prev]")?.click());
  window.addEventListener("hashchange", showTarget);
  window.addEventListener("pageshow", showTarget);
}
