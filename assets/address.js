// The address holds the selection. Whatever changes it, the server draws the page again.
(function () {
  "use strict";
  const wheelforce = ((window.dash_clientside ??= {}).wheelforce ??= {});
  const page = document.documentElement;
  let serial = 0;
  let zoomedMeanwhile = false;
  // The part of the page that a link leads to. It can be shown only once it is drawn.
  let sought = "";

  // Each request differs from the last, so that Dash sends it.
  wheelforce.send = (store, data = {}) => {
    const request = { address: location.pathname + location.search, serial: ++serial, ...data };
    window.dash_clientside.set_props(store, { data: request });
    return request.serial;
  };

  wheelforce.draw = () => {
    zoomedMeanwhile = false;
    page.dataset.drawing = wheelforce.send("address");
  };

  wheelforce.drawn = (drawn) => {
    if (String(drawn.serial) !== page.dataset.drawing) return;
    delete page.dataset.drawing;
    wheelforce.revision = drawn.revision;
    document.title = drawn.title;
    // Naming the campaign keeps it open when somebody else adds a newer one.
    if (drawn.campaign) history.replaceState(null, "", changed({ campaign: drawn.campaign }));
    if (zoomedMeanwhile) wheelforce.send("zoom");
    const section = sought;
    sought = "";
    const reveal = () => document.getElementById(section)?.scrollIntoView({ block: "nearest" });
    if (section) setTimeout(reveal, 50);
  };

  wheelforce.go = (href) => {
    const target = new URL(href, location.href);
    if (target.origin !== location.origin) return;
    sought = target.hash.slice(1);
    target.hash = "";
    if (target.pathname !== location.pathname) {
      window.scrollTo(0, 0);
      wheelforce.forgetErrors();
    }
    if (target.href !== location.href) history.pushState(null, "", target);
    wheelforce.draw();
  };

  function changed(values, clears = "") {
    const url = new URL(location.href);
    if (clears === "*") url.search = "";
    for (const key of clears.split(" ")) url.searchParams.delete(key);
    for (const [key, value] of Object.entries(values)) {
      url.searchParams.delete(key);
      if (value === null) continue;
      // A blank stands for "none", where a missing key stands for the default.
      const list = [value].flat();
      for (const item of list.length ? list : [""]) url.searchParams.append(key, item);
    }
    return url;
  }

  wheelforce.choose = (values, clears) => wheelforce.go(changed(values, clears));
  wheelforce.controlChanged = (value, id) => wheelforce.choose({ [id.key]: value ?? "" }, id.clears);
  wheelforce.switchChanged = (on, id) => wheelforce.choose({ [id.switch]: on ? "1" : "0" });

  wheelforce.pointClicked = (click) => {
    const href = [click?.points[0]?.customdata].flat()[0];
    if (typeof href === "string" && href.startsWith("/")) wheelforce.go(href);
  };

  // A zoom draws the time figure alone, from the samples that are now in view.
  wheelforce.zoomed = (change) => {
    if (!change) return;
    const [start, stop] = change["xaxis.range"] ?? [change["xaxis.range[0]"], change["xaxis.range[1]"]];
    const whole = change["xaxis.autorange"];
    if (!whole && start === undefined && stop === undefined) return;
    const shown = document.querySelector("#timeline .js-plotly-plot").layout.xaxis.range;
    const seconds = (time) => (whole ? null : Number(time.toFixed(7)));
    const range = { start: seconds(start ?? shown[0]), stop: seconds(stop ?? shown[1]) };
    history.pushState(null, "", changed(range));
    if (document.querySelector("[data-follows-zoom]")) wheelforce.draw();
    else if (page.dataset.drawing) zoomedMeanwhile = true;
    else wheelforce.send("zoom");
  };

  // Dash would answer a zoom by drawing the old samples once more, before it asks for the new ones,
  // and each move of the pointer by a pass over all its components.
  // So a plot in use is followed directly.
  function followZoom(event) {
    const plot = event.target.closest?.("#timeline .js-plotly-plot");
    if (!plot?.on) return;
    plot.removeAllListeners("plotly_hover");
    plot.removeAllListeners("plotly_relayout");
    plot.on("plotly_relayout", wheelforce.zoomed);
  }
  for (const name of ["pointerover", "pointerdown", "focusin"]) addEventListener(name, followZoom, true);

  wheelforce.start = () => {
    addEventListener("popstate", wheelforce.draw);
    wheelforce.draw();
    wheelforce.tick();
    setTimeout(warmUp, 2000);
  };

  // While the first page is being read, a hidden plot is drawn. Plotly's first is by far its slowest.
  function warmUp() {
    if (page.dataset.drawing) return setTimeout(warmUp, 1000);
    if (window.Plotly || document.querySelector(".figure")) return;
    const figure = {
      data: [{ y: [1, 2], mode: "lines" }, { y: [1, 2], mode: "lines", yaxis: "y2" }],
      layout: { xaxis: { title: { text: "x" } }, yaxis2: { type: "log" }, annotations: [{ text: "a" }] },
    };
    const plot = { namespace: "dash_core_components", type: "Graph", props: { figure } };
    window.dash_clientside.set_props("warm-up", { children: plot });
  }

  document.addEventListener("click", (event) => {
    if (event.target.closest("[data-whole-run]")) wheelforce.zoomed({ "xaxis.autorange": true });
    const link = event.target.closest("a[data-route]");
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    wheelforce.go(link.href);
  });
})();
