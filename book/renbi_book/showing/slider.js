// Runs beside its own markup. Every value was computed in the build; text goes in as text only.
(() => {
  const root = document.currentScript.parentElement;
  const find = (selector) => root.querySelector(selector);
  const data = JSON.parse(find("script[type='application/json']").textContent);
  (find(".panels") ?? find(".live")).outerHTML = `
    <div class="control">
      <div>a, the strength of the correction: <output></output></div>
      <input type="range" min="0" step="1" aria-label="a, the strength of the correction">
    </div>
    <div class="columns">
      <div class="first"></div>
      <div class="person"><label class="whose"></label><ol></ol><p class="history"></p></div>
      <div class="others"></div>
    </div>`;
  const slider = find("input");
  const list = find("ol");
  const plain = data.a.indexOf(0);
  const kinds = ["whole", "thinned"];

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

  // `x` and `y` are shares of the frame, from its lower left corner.
  function put(element, [x, y]) {
    element.style.left = `${100 * x}%`;
    element.style.top = `${100 * (1 - Math.min(y, 1))}%`;
  }

  // The lines stretch with the frame. The words lie over them, and keep their size.
  function gauge(metric, index) {
    const box = add(find(index ? ".others" : ".first"), "div", "", "metric");
    add(box, "div", metric.title, "y-title");
    const chart = add(box, "div", "", "chart");
    const lines = metric.curves.map(({ points }, n) => {
      const corners = points.map(([x, y]) => `${x},${1 - y}`).join(" ");
      return `<polyline class="curve ${kinds[n]}" points="${corners}"/>`;
    });
    chart.innerHTML = `
      <svg viewBox="0 0 1 1" preserveAspectRatio="none" aria-hidden="true">
        <path class="level" d="M0,${1 - metric.level}H1"/>${lines.join("")}
      </svg>`;
    for (const [words, x] of metric.xTicks) put(add(chart, "span", words, "x-tick"), [x, 0]);
    for (const [words, y] of metric.yTicks) put(add(chart, "span", words, "y-tick"), [0, y]);
    for (const [words, at] of Object.entries(metric.marks)) {
      put(add(chart, "span", words, "landmark"), at);
    }
    add(box, "div", "a (below 0 subtracts, above 0 adds)", "x-title");

    const shows = metric.curves.map(({ name, values, points, label }, n) => {
      if (name) put(add(chart, "span", name, `name ${kinds[n]}`), label);
      const dot = add(chart, "span", "", `dot ${kinds[n]}`);
      const reading = add(box, "div", "", `reading ${kinds[n]}`);
      if (name) add(reading, "span", name);
      const [value, change] = [add(reading, "b"), add(reading, "small")];
      return (step) => {
        value.textContent = values[step].toFixed(metric.digits);
        change.textContent = againstNbi(values, metric.sign, step);
        put(dot, points[step]);
        dot.classList.toggle("beyond", points[step][1] > 1);
      };
    });
    return (step) => shows.forEach((show) => show(step));
  }

  function movement(before, place) {
    if (before < 0) return "not on NBI's list";
    if (before === place) return "as in NBI";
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
      const line = add(entry, "div");
      add(line, hidden ? "strong" : "span", title).title = title;
      if (hidden) add(line, "b", "✓");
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
  // After Back, the browser puts the controls where they were, and sends no event for that.
  addEventListener("pageshow", () => setTimeout(draw));
  draw();
})();
