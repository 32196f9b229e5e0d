// The report is long, so it waits as plain text until the map has had time to answer a click.
(function () {
  // That takes about three times as long as reading the page did.
  const waitMs = Math.min(3 * performance.now(), 2000);
  const main = document.querySelector("main");

  function show() {
    const waiting = document.getElementById("report");
    if (waiting) waiting.outerHTML = waiting.textContent;
  }

  if (location.hash && !location.hash.includes("=")) show();
  main.addEventListener("click", show);
  addEventListener("beforeprint", show);
  setTimeout(show, waitMs);
  setTimeout(() => main.classList.add("laid-out"), waitMs + 1000);
})();
