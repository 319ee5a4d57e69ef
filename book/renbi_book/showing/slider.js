// Runs beside its own markup. Every value was computed in the build; text goes in as text only.
(() => {
  const root = document.currentScript.parentElement;
  const find = (selector) => root.querySelector(selector);
  const data = JSON.parse(find("script[type='application/json']").textContent);
  (find(".panels") ?? find(".live")).outerHTML = `
    <div class="columns">
      <div>
        <label>Drag the slider: a = <output></output><input type="range" min="0" step="1"></label>
        <div class="metrics"></div>
      </div>
      <div><label class="whose"></label><ol></ol><p class="history"></p></div>
    </div>`;
  const slider = find("input");
  const list = find("ol");
  const plain = data.a.indexOf(0);
  const lastStep = Math.max(data.a.length - 1, 1);

  function add(parent, tag, text = "", className = "") {
    const element = parent.appendChild(document.createElement(tag));
    element.textContent = text;
    element.className = className;
    return element;
  }

  function againstNbi(values, sign, step) {
    if (step === plain) return "plain NBI";
    const change = Math.round(100 * (values[step] / values[plain] - 1));
    if (!Number.isFinite(change) || change === 0) return "about as NBI";
    return `${Math.abs(change)}% ${change * sign < 0 ? "better" : "worse"} than NBI`;
  }

  // Curves over a. What lies above `metric.top` leaves the frame, so that the gain can fill it.
  // A second curve is scaled to meet the first at NBI.
  function gauge(metric) {
    const box = add(find(".metrics"), "div", "", "metric");
    const level = metric.curves[0].values[plain];
    const scaled = metric.curves.map(({ values }) =>
      values.map((y) => y * (level / values[plain] || 1)),
    );
    const range = metric.top - Math.min(...scaled.flat()) || 1;
    const depths = scaled.map((values) => values.map((y) => (metric.top - y) / range));
    const kinds = ["whole", "thinned"];
    const readings = metric.curves.map((curve, n) => {
      const line = add(box, "div", "", `reading ${kinds[n]}`);
      add(line, "span", curve.name);
      const figures = add(line, "span");
      return [add(figures, "b"), add(figures, "small")];
    });
    const chart = add(box, "div", "", "chart");
    const lines = depths.map((own, n) => {
      const points = own.map((y, step) => `${step},${y}`).join(" ");
      return `<polyline class="curve ${kinds[n]}" points="${points}"/>`;
    });
    chart.innerHTML = `
      <svg viewBox="0 -0.04 ${lastStep} 1.08" preserveAspectRatio="none" aria-hidden="true">
        <path class="level" d="M0,${depths[0][plain]}H${lastStep}"/>${lines.join("")}
      </svg>`;

    function place(element, step, n) {
      element.style.left = `${(100 * step) / lastStep}%`;
      element.style.top = `${(100 * (Math.max(depths[n][step], -0.04) + 0.04)) / 1.08}%`;
    }

    for (const [words, step] of Object.entries(metric.marks)) {
      place(add(chart, "span", words, `landmark ${step === plain ? "above" : "beside"}`), step, 0);
    }
    const dots = metric.curves.map((_, n) => add(chart, "span", "", `dot ${kinds[n]}`));
    return (step) =>
      metric.curves.forEach(({ values }, n) => {
        const [value, change] = readings[n];
        value.textContent = values[step].toFixed(metric.digits);
        change.textContent = againstNbi(values, metric.sign, step);
        place(dots[n], step, n);
      });
  }

  function movement(before, place) {
    if (before < 0) return "not on NBI's list";
    if (before === place) return "same place as in NBI";
    return `${before > place ? "up" : "down"} ${Math.abs(before - place)} from NBI`;
  }

  function draw() {
    const step = Number(slider.value);
    const user = data.users[find("select")?.selectedIndex ?? 0];
    const a = String(data.a[step]).replace("-", "−");
    find("output").textContent = a;
    slider.setAttribute("aria-valuetext", `a = ${a}`);
    gauges.forEach((show) => show(step));
    find(".history").textContent = user.history;
    list.replaceChildren();
    user.lists[step].forEach((item, place) => {
      const [title, degree] = data.items[item];
      const entry = add(list, "li");
      const hidden = user.hidden.includes(item);
      add(entry, hidden ? "strong" : "span", hidden ? `${title} ✓` : title);
      const moved = step === plain ? "" : `, ${movement(user.lists[plain].indexOf(item), place)}`;
      add(entry, "small", `collected by ${degree}${moved}`);
    });
  }

  const gauges = data.metrics.map(gauge);
  if (data.users.length > 1) {
    find(".whose").textContent = "The list for ";
    const chooser = add(find(".whose"), "select");
    data.users.forEach((user) => add(chooser, "option", `${user.name} (${user.degree} links)`));
    chooser.selectedIndex = data.firstUser;
  } else {
    find(".whose").textContent = `The list for ${data.users[0].name}`;
  }
  slider.max = data.a.length - 1;
  slider.value = plain;
  root.addEventListener("input", draw);
  draw();
})();
