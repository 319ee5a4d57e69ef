// The theme's download buttons would only open their file in a tab.
addEventListener("DOMContentLoaded", () => {
  for (const link of document.querySelectorAll(".dropdown-download-buttons a")) {
    link.download = "";
    link.removeAttribute("target");
    if (location.protocol === "file:" && link.href.endsWith(".ipynb")) {
      link.addEventListener("click", saveFromDisk);
    }
  }
});

// A page opened from disk may neither fetch nor download a file, but it may load a script.
// So each notebook has one beside it, which calls `saveNotebook`.
function saveFromDisk(event) {
  event.preventDefault();
  const script = document.createElement("script");
  script.src = `${event.currentTarget.href}.js`;
  document.head.append(script);
}

function saveNotebook(name, text) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "application/x-ipynb+json" }));
  link.download = name;
  link.click();
}
