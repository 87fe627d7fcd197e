// Collects every text that a page ever shows or tells a screen reader, however briefly.

(() => {
  const SPOKEN = ["aria-label", "aria-valuetext", "title", "placeholder", "alt"];
  window.texts = new Set();
  const collect = (node) => {
    if (node.nodeName === "SCRIPT" || node.parentNode?.nodeName === "SCRIPT") return;
    if (node.nodeType === Node.TEXT_NODE) window.texts.add(node.data);
    for (const name of SPOKEN) window.texts.add(node.getAttribute?.(name) ?? "");
    node.childNodes.forEach(collect);
  };
  const observer = new MutationObserver((changes) => changes.forEach((c) => collect(c.target)));
  observer.observe(document, { subtree: true, childList: true, attributeFilter: SPOKEN });
})();
