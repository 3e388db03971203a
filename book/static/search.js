// Sphinx's search, tuned so that a hit leads to its section and shows the words there.

/** @typedef {[page: string, title: string, anchor: string, about: string | null, score: number, file: string]} Hit */

document.addEventListener("DOMContentLoaded", () => {
  // Sphinx's own scripts define these.
  /** @type {any} */
  // @ts-expect-error
  const sphinx = typeof Search === "undefined" ? null : { Search, Stemmer, stopwords, _highlightText };
  if (!sphinx) return;
  const search = sphinx.Search;
  const CODE = ".cell_input, .highlight, .headerlink, script, style, svg, details.hide, p.results";
  const FOR_DEVELOPERS = /^book\/(core|contributing|assignments\/)/;

  /** @param {string} text @returns {string[]} */
  function stemsOf(text) {
    const words = text.toLowerCase().match(/[\p{L}\p{N}_]+/gu) ?? [];
    const stemmer = new sphinx.Stemmer();
    return words.filter((word) => !sphinx.stopwords.includes(word)).map((w) => stemmer.stemWord(w));
  }

  /** @param {Element} element @returns {string} Its text, without code. */
  function proseOf(element) {
    const copy = /** @type {Element} */ (element.cloneNode(true));
    for (const part of copy.querySelectorAll(CODE)) part.remove();
    return copy.textContent;
  }

  /** A heading that has all the words is the best hit, and a chapter's title the very best. */
  function rankHeadingsFirst() {
    const plainSearch = search._performSearch;
    /** @param {string} query @param {unknown[]} more */
    search._performSearch = (query, ...more) => {
      const { alltitles, docnames, titles, filenames } = search._index;
      const wanted = stemsOf(query);
      /** @type {Hit[]} */
      const hits = plainSearch(query, ...more);
      for (const [heading, places] of Object.entries(alltitles)) {
        const stems = stemsOf(heading);
        if (!wanted.length || !wanted.every((stem) => stems.includes(stem))) continue;
        for (const [page, id] of places) {
          const isTitle = heading === titles[page];
          const title = isTitle ? heading : `${titles[page]} > ${heading}`;
          const score = (isTitle ? 1000 : 100) - stems.length;
          hits.push([docnames[page], title, isTitle ? "" : `#${id}`, null, score, filenames[page]]);
        }
      }
      for (const hit of hits) if (FOR_DEVELOPERS.test(hit[0])) hit[4] /= 100;
      hits.sort((a, b) => a[4] - b[4]); // Sphinx shows the last one first
      const best = new Map(hits.map((hit) => [hit[0] + hit[2], hit]));
      return hits.filter((hit) => best.get(hit[0] + hit[2]) === hit);
    };
  }

  /** @param {string} query What was typed into the search page. */
  function tuneResults(query) {
    const ask = search.query;
    const american = query.toLowerCase().replace(/(behavi|neighb|col|fav)our/g, "$1or");
    search.query = () => ask(american.replace(/(minim|maxim|optim)is/g, "$1iz"));
    /** @param {string} html @param {string} anchor */
    search.htmlToText = (html, anchor) => {
      const article = new DOMParser().parseFromString(html, "text/html").querySelector("article");
      const place = anchor && article?.querySelector(`[id="${anchor.slice(1)}"]`);
      return article ? proseOf(place || article) : "";
    };
    new MutationObserver(() => {
      for (const link of document.querySelectorAll("a")) {
        if (link.matches("ul.search a")) link.search = new URLSearchParams({ find: american }).toString();
      }
    }).observe(document.body, { childList: true, subtree: true });
  }

  /** Mark the words, and go to the paragraph that has most of them. @param {string} words */
  function showHit(words) {
    const article = /** @type {Element} */ (document.querySelector("article"));
    const stems = stemsOf(words).filter((stem) => stem.length > 1);
    for (const word of [...words.split(/\s+/).filter((w) => stemsOf(w).length), ...stems]) {
      sphinx._highlightText(article, word, "highlighted");
    }
    if (location.hash) return;
    const places = [...article.querySelectorAll("h1, h2, h3, p, li, td, dd, figcaption, pre")];
    const counts = places.map((place) => {
      const own = stemsOf(place.textContent);
      const count = stems.filter((stem) => own.includes(stem)).length;
      return place.closest(CODE) ? count / 2 : count;
    });
    const best = places[counts.indexOf(Math.max(...counts))];
    best.closest("details")?.setAttribute("open", "");
    addEventListener("load", () => best.scrollIntoView({ block: "center", behavior: "instant" }));
  }

  const given = new URLSearchParams(location.search);
  if (document.getElementById("search-results")) {
    rankHeadingsFirst();
    tuneResults(given.get("q") ?? "");
  } else if (given.get("find")) {
    showHit(given.get("find") ?? "");
  }
});
