// A phone shows no scroll bar, so whatever is wider than the page says so in words.
addEventListener("load", () => {
  const FRAMES = ".renbi .scroll, .pst-scrollable-table-container, div.math, pre";
  for (const frame of document.querySelector("article")?.querySelectorAll(FRAMES) ?? []) {
    const sign = document.createElement("div");
    const columns = frame.querySelector("tr")?.cells.length;
    sign.className = "more-columns";
    sign.textContent = `Scroll sideways to see ${columns ? `all ${columns} columns` : "the rest"} →`;
    frame.before(sign);
    const update = () => (sign.hidden = frame.scrollWidth <= frame.clientWidth + 1);
    update();
    // The content changes size when its mathematics is set, and the frame when a fold opens.
    window.MathJax?.startup?.promise?.then(update);
    const observer = new ResizeObserver(() => requestAnimationFrame(update));
    for (const box of [frame, ...frame.querySelectorAll("table")]) observer.observe(box);
  }
});
