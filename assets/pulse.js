// Asks the server what has changed: moves progress bars, and draws the page again when it is stale.
(function () {
  "use strict";
  const wheelforce = ((window.dash_clientside ??= {}).wheelforce ??= {});
  const page = document.documentElement;
  const IDLE = 1500;
  const BUSY = 350;
  const PATIENCE = 30000;
  const awaited = new Set();
  let timer = null;
  let lost = null;

  function after(delay, work) {
    clearTimeout(timer);
    timer = setTimeout(work, delay);
  }

  wheelforce.tick = () => {
    if (document.hidden && !awaited.size) return after(IDLE, wheelforce.tick);
    wheelforce.send("tick", { awaited: [...awaited] });
    after(PATIENCE, wheelforce.tick);
  };

  // Dash tells nobody of a request that has failed, so its requests are watched here.
  const plainFetch = window.fetch.bind(window);
  window.fetch = async (url, options) => {
    if (!String(url).endsWith("_dash-update-component")) return plainFetch(url, options);
    let response = null;
    try {
      return (response = await plainFetch(url, options));
    } finally {
      if (!response?.ok) failed(JSON.parse(options.body).output, response?.status);
    }
  };

  function failed(output, status) {
    if (status === 401) return location.reload();
    if (output === "outcome.data") return wheelforce.unanswered(status);
    lost ??= wheelforce.notify("The server does not answer. Trying again…", "warn");
    after(2 * IDLE, wheelforce.tick);
  }

  // The end of a job that this tab started is acted on here.
  wheelforce.await = (job) => {
    awaited.add(job);
    page.toggleAttribute("data-awaiting", true);
    after(100, wheelforce.tick);
  };

  function ended(ending) {
    const campaign = new URLSearchParams(location.search).get("campaign");
    if (ending.error) wheelforce.notify(ending.error, "bad");
    if (ending.link) wheelforce.go(ending.link);
    // Files can be dropped far down the page, from where its top is out of sight.
    if (ending.reveal && !editing()) wheelforce.go(`${location.href}#${ending.reveal}`);
    if (ending.model && ending.campaign === campaign) wheelforce.choose({ model: ending.model });
    if (ending.download) {
      Object.assign(document.createElement("a"), { href: ending.download, download: "" }).click();
    }
  }

  // Drawing would end the editing of a cell.
  const editing = () => document.querySelector(".ag-cell-inline-editing");

  wheelforce.pulsed = (news) => {
    if (lost) {
      lost.remove();
      lost = null;
      wheelforce.draw();
    }
    for (const job of news.active) {
      for (const bar of document.querySelectorAll(`[data-job="${job.id}"]`)) {
        bar.querySelector("progress").value = job.share;
        bar.querySelector(".step").textContent = job.step;
      }
    }
    const underWay = page.dataset.drawing;
    const over = Object.keys(news.ended).filter((job) => awaited.delete(job));
    for (const job of over) ended(news.ended[job]);
    const stale = news.revision !== wheelforce.revision;
    // A drawing that was asked for before a job ended may not show its result.
    const outrun = over.length && underWay && page.dataset.drawing === underWay;
    if ((outrun || (stale && !page.dataset.drawing)) && !editing()) wheelforce.draw();
    if (!awaited.size && (!stale || page.dataset.drawing)) page.removeAttribute("data-awaiting");
    after(news.active.length || awaited.size ? BUSY : IDLE, wheelforce.tick);
  };
})();
