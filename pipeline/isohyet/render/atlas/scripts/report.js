// The report is long, so it waits as plain text until the map has had time to answer a click.
(function () {
  const [SHOW_AFTER_MS, LAY_OUT_AFTER_MS] = [1000, 2000];
  const main = document.querySelector("main");

  function show() {
    const waiting = document.getElementById("report");
    if (waiting) waiting.outerHTML = waiting.textContent;
  }

  if (location.hash && !location.hash.includes("=")) show();
  main.addEventListener("click", show);
  addEventListener("beforeprint", show);
  setTimeout(show, SHOW_AFTER_MS);
  setTimeout(() => main.classList.add("laid-out"), LAY_OUT_AFTER_MS);
})();
