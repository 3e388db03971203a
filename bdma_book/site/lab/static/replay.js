// Plays the recorded race of the front page. Python has drawn every frame already.
document.addEventListener("DOMContentLoaded", () => {
  const FRAME_MILLISECONDS = 140;
  const FRAMES_AT_REST = 20; // before it starts again

  for (const race of document.querySelectorAll(".race")) {
    /** @type {Record<string, string>[]} Each frame has the parts that differ from the last. */
    const frames = JSON.parse(race.querySelector("script")?.textContent ?? "[]");
    const button = /** @type {HTMLButtonElement} */ (race.querySelector("button"));
    let next = 0;
    let timer = 0;

    const showNext = () => {
      for (const [name, markup] of Object.entries(frames[next] ?? {})) {
        for (const part of race.querySelectorAll(`[data-part="${name}"]`)) part.innerHTML = markup;
      }
      next = (next + 1) % (frames.length + FRAMES_AT_REST);
    };
    /** @param {boolean} plays */
    const setPlaying = (plays) => {
      clearInterval(timer);
      timer = plays ? setInterval(showNext, FRAME_MILLISECONDS) : 0;
      button.textContent = plays ? "Pause" : "Play";
    };

    button.hidden = false;
    button.addEventListener("click", () => setPlaying(!timer));
    setPlaying(!matchMedia("(prefers-reduced-motion: reduce)").matches);
  }
});
