// A phone shows no scroll bar, so a table that is wider than the page says so in words.
addEventListener("DOMContentLoaded", () => {
  for (const frame of document.querySelectorAll(".renbi .scroll, .pst-scrollable-table-container")) {
    const sign = document.createElement("div");
    const columns = frame.querySelector("tr").cells.length;
    sign.className = "more-columns";
    sign.textContent = `Scroll sideways to see all ${columns} columns →`;
    frame.before(sign);
    const update = () => (sign.hidden = frame.scrollWidth <= frame.clientWidth + 1);
    update();
    // The table changes size when its mathematics is set, and the frame when a fold opens.
    const observer = new ResizeObserver(() => requestAnimationFrame(update));
    observer.observe(frame);
    observer.observe(frame.querySelector("table"));
  }
});
