// Runs beside its own markup. Every value was computed in the build; text goes in as text only.
(() => {
  const root = document.currentScript.parentElement;
  const find = (selector) => root.querySelector(selector);
  const data = JSON.parse(find("script[type='application/json']").textContent);
  find(".live").outerHTML = `
    <label for="explorer-a">a = <output for="explorer-a"></output></label>
    <input id="explorer-a" type="range" min="0" step="1">
    <div class="columns"><div class="metrics"></div><div>
    <label for="explorer-user">The top ten for</label><select id="explorer-user"></select>
    <ol></ol><p class="history"></p></div></div>`;
  const [slider, chooser, list] = [find("input"), find("select"), find("ol")];
  const plain = data.a.indexOf(0);

  function add(parent, tag, text) {
    const element = parent.appendChild(document.createElement(tag));
    element.textContent = text ?? "";
    return element;
  }

  const gauges = data.metrics.map((metric) => {
    const box = add(find(".metrics"), "div");
    box.className = "metric";
    add(box, "span", metric.name);
    const value = add(box, "b");
    const [low, high] = [Math.min(...metric.values), Math.max(...metric.values)];
    const points = metric.values.map((y, i) => `${i},${(high - y) / (high - low || 1)}`);
    box.insertAdjacentHTML(
      "beforeend",
      `<svg viewBox="0 0 ${points.length - 1 || 1} 1" preserveAspectRatio="none" aria-hidden="true">
        <polyline class="curve" points="${points.join(" ")}"/><path class="dot"/></svg>`,
    );
    return (step) => {
      value.textContent = metric.values[step].toFixed(metric.digits);
      box.querySelector(".dot").setAttribute("d", `M${points[step]}h0.001`);
    };
  });

  function movement(before, place) {
    if (before < 0) return "not on NBI's list";
    if (before === place) return "same place as in NBI";
    return `${before > place ? "up" : "down"} ${Math.abs(before - place)} from NBI`;
  }

  function draw() {
    const [step, user] = [Number(slider.value), data.users[chooser.selectedIndex]];
    const a = String(data.a[step]).replace("-", "−");
    find("output").textContent = step === plain ? "0 (plain NBI)" : a;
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
      add(entry, "small", `degree ${degree}${moved}`);
    });
  }

  data.users.forEach((user) => add(chooser, "option", user.name));
  chooser.selectedIndex = data.firstUser;
  slider.max = data.a.length - 1;
  slider.value = plain;
  root.addEventListener("input", draw);
  draw();
})();
