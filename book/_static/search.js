// A search result opens at the word that was sought. Sphinx would mark that word itself, but it
// holds back on any page that can search, and under this theme every page can.
(() => {
  const NOT_PROSE = "script, style, select, .math, .explorer, .more-columns";

  function passQueryOn(event) {
    const link = event.target.closest?.("#search-results a");
    if (!link) return;
    const typed = link.closest("dialog")?.querySelector("input[name=q]").value;
    const address = new URL(link.href);
    address.searchParams.set("highlight", typed ?? new URLSearchParams(location.search).get("q"));
    link.href = address;
  }

  function texts(article) {
    const walker = document.createTreeWalker(article, NodeFilter.SHOW_TEXT);
    const found = [];
    while (walker.nextNode()) found.push(walker.currentNode);
    return found.filter((node) => !node.parentElement.closest(NOT_PROSE));
  }

  // Mark each word that begins with these words. Return the marks.
  function mark(article, words) {
    const pattern = new RegExp(`(?<![\\p{L}\\p{N}])${words.join("[^\\p{L}\\p{N}]+")}`, "giu");
    return texts(article).flatMap((node) =>
      // From the last match back, so that the earlier ones keep their offsets.
      [...node.data.matchAll(pattern)].reverse().map((match) => {
        const range = new Range();
        range.setStart(node, match.index);
        range.setEnd(node, match.index + match[0].length);
        const span = Object.assign(document.createElement("span"), { className: "highlighted" });
        range.surroundContents(span);
        return span;
      }).reverse(),
    );
  }

  // The whole phrase if it is there. Otherwise each word, or its stem, which is what search matched.
  function markQuery(article, words) {
    const phrase = mark(article, words);
    if (phrase.length) return phrase;
    return words
      .filter((word) => !stopwords.includes(word))
      .flatMap((word) => {
        const whole = mark(article, [word]);
        return whole.length ? whole : mark(article, [new Stemmer().stemWord(word)]);
      });
  }

  async function land() {
    const query = new URLSearchParams(location.search).get("highlight") ?? "";
    const words = query.toLowerCase().match(/[\p{L}\p{N}]+/gu);
    if (!words) return;
    await window.MathJax?.startup?.promise; // which moves the text
    const marks = markQuery(document.querySelector("article"), words);
    const [visit] = performance.getEntriesByType("navigation");
    // If the result names a place, such as a long section, the word must be one of that place's.
    const place = document.getElementById(decodeURIComponent(location.hash.slice(1)));
    const near = marks.filter((span) => !place || place.contains(span));
    if (!near.length || visit?.type === "back_forward") return;
    const first = near.find((span) => !span.closest("details:not([open])")) ?? near[0];
    if (place && first.getBoundingClientRect().top - place.getBoundingClientRect().top < innerHeight / 2) return;
    for (let fold = first; (fold = fold.parentElement.closest("details")); ) fold.open = true;
    first.scrollIntoView({ block: "center", inline: "center", behavior: "instant" });
  }

  // These come before any way of following a link, such as into a new tab.
  addEventListener("pointerdown", passQueryOn);
  addEventListener("focusin", passQueryOn);
  addEventListener("click", passQueryOn);
  addEventListener("load", land);
})();
