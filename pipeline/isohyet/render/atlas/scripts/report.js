// The report is long, so it waits as plain text until the map has had time to answer a click.
(function () {
  // That takes about three times as long as reading the page did.
  const waitMs = Math.min(3 * performance.now(), 2000);
  const main = document.querySelector("main");

  function show() {
    const waiting = document.getElementById("report");
    if (waiting) waiting.outerHTML = waiting.textContent;
  }

  // A link lands on its section only if those above it have their true heights.
  function layOut() {
    show();
    main.classList.add("laid-out");
  }

  function goToSection() {
    layOut();
    document.getElementById(location.hash.slice(1))?.scrollIntoView();
  }

  const namesSection = () => location.hash && !location.hash.includes("=");
  if (namesSection()) layOut();
  addEventListener("hashchange", () => {
    if (namesSection() && !main.classList.contains("laid-out")) goToSection();
  });
  main.addEventListener("click", layOut);
  addEventListener("beforeprint", show);
  setTimeout(show, waitMs);
  setTimeout(layOut, waitMs + 1000);
})();
