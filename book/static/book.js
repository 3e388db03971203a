// A tap, a click or Enter shows a figure at its full size, to be panned. The same, or Esc, closes it.
function letFiguresGrow() {
  const box = document.body.appendChild(document.createElement("dialog"));
  box.className = "enlarged";
  box.setAttribute("aria-label", "The figure at its full size");
  box.addEventListener("click", () => box.close());
  for (const image of document.querySelectorAll("article figure img")) {
    const button = document.createElement("button");
    button.className = "enlarge";
    button.title = "Enlarge";
    image.replaceWith(button);
    button.append(image);
    button.addEventListener("click", () => {
      box.innerHTML = "<button>Close</button>";
      box.append(Object.assign(new Image(), { src: image.src, alt: image.alt }));
      box.showModal();
    });
  }
}

// Each line of code gets a box, so that a line which wraps goes on to the right of its own start.
function indentWrappedLines() {
  for (const pre of document.querySelectorAll("article .highlight pre:not(.cell_output *)")) {
    const texts = pre.textContent.split("\n");
    const boxed = (line, i) => {
      const indent = texts[i].search(/\S/) + 2;
      return line && `<span class="line" style="--hang:${indent}ch">${line}</span>`;
    };
    pre.innerHTML = pre.innerHTML.split("\n").map(boxed).join("\n");
  }
}

// On a phone, a table of sentences becomes a list of rows, in which each cell names its column.
function labelWordyTables() {
  for (const table of document.querySelectorAll("article table:has(thead)")) {
    const cells = [...table.querySelectorAll("tbody td")];
    if (!cells.some((cell) => cell.textContent.length > 32)) continue;
    table.classList.add("wordy");
    const heads = table.tHead.rows[0].cells;
    for (const cell of cells) {
      const text = cell.textContent.trim();
      const isTitle = cell.cellIndex === 0 && /\p{L}/u.test(text); // a number needs its name
      if (text) cell.dataset.column = isTitle ? "" : heads[cell.cellIndex].textContent.trim();
    }
  }
}

// The search takes British spellings, and a chapter that has the words in its title comes first.
function tuneSearch() {
  if (typeof Search === "undefined") return;
  const ask = Search.query;
  Search.query = (typed) => {
    const words = typed.toLowerCase().trim().replace(/(behavi|neighb|col|fav)our/g, "$1or");
    Scorer.score = ([page, title, , , score]) => {
      const isChapter = page.startsWith("notebooks/") && !title.includes(" > ");
      return isChapter && title.toLowerCase().includes(words) ? score + 1000 : score;
    };
    ask(words);
  };
}

document.addEventListener("DOMContentLoaded", () => {
  letFiguresGrow();
  indentWrappedLines();
  labelWordyTables();
  tuneSearch();
});
