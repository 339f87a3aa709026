// The theme and the search key. This runs before the page is drawn, so that a chosen theme does not flash.
"use strict";

{
  const root = document.documentElement;
  // A browser may deny storage to a page on disk. A choice then lasts for one page.
  const withStorage = (use) => {
    try {
      return use(localStorage);
    } catch {
      return null;
    }
  };
  root.dataset.theme = withStorage((storage) => storage.getItem("rcc-theme")) ?? "";

  document.addEventListener("click", (event) => {
    if (event.target.id !== "theme") return;
    const prefersDark = matchMedia("(prefers-color-scheme: dark)").matches;
    const isDark = root.dataset.theme ? root.dataset.theme === "dark" : prefersDark;
    root.dataset.theme = isDark ? "light" : "dark";
    withStorage((storage) => storage.setItem("rcc-theme", root.dataset.theme));
  });

  window.rcc = {
    onKey(key, action) {
      document.addEventListener("keydown", (event) => {
        // AltGr, which some layouts need for brackets, is reported as Ctrl and Alt together.
        const isCommand = event.metaKey || (event.ctrlKey && !event.altKey);
        if (event.key !== key || isCommand || event.target.matches("input")) return;
        event.preventDefault();
        action();
      });
    },

    // Strings become text nodes, so nothing from the analysed tree is ever parsed as HTML.
    element(tag, properties, ...children) {
      const element = Object.assign(document.createElement(tag), properties);
      element.append(...children.flat().filter(Boolean));
      return element;
    },

    prose(message) {
      return message.split(/`([^`]*)`/).map((part, at) => (at % 2 ? window.rcc.element("code", {}, part) : part));
    },
  };

  document.addEventListener("keydown", (event) => {
    if (event.key !== "Escape" || event.target.id !== "search") return;
    // Some browsers would clear the box, and the results with it.
    event.preventDefault();
    document.getElementById("main").focus({ preventScroll: true });
  });
  window.rcc.onKey("/", () => document.getElementById("search").focus());
}
