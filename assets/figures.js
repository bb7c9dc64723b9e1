// A figure's Save menu: a picture with its title and legend on white, or its numbers as CSV.
(function () {
  "use strict";
  const wheelforce = ((window.dash_clientside ??= {}).wheelforce ??= {});
  const INK = "#212529";
  const TITLE_ROOM = 34;
  const THINNED =
    "The file holds the points that are drawn: every peak, but not every sample. " +
    "Zoom in, or export the run, for all samples.";
  const ENTRIES = {
    "Save as PNG": async (plot) => save(await picture(plot, "png"), plot, ".png"),
    "Save as SVG": async (plot) => save(await picture(plot, "svg"), plot, ".svg"),
    "Copy the picture": copy,
    "Save the numbers as CSV": saveNumbers,
  };

  const markup = (text) => text.replace(/[&<>$%]/g, (sign) => `&#${sign.charCodeAt(0)};`);

  async function picture(plot, format) {
    const { width, height } = plot._fullLayout;
    const { layout } = plot;
    const printed = {
      ...layout,
      title: {
        text: `<b>${markup(layout.meta.title)}</b>`,
        font: { size: Math.max(Math.min(15, (1.7 * width) / layout.meta.title.length), 9) },
        ...{ x: 12 / width, xanchor: "left", y: 1 - 12 / (height + TITLE_ROOM), yanchor: "top" },
      },
      margin: { ...layout.margin, t: Math.max(layout.margin.t, plot._fullLayout._size.t) + TITLE_ROOM },
      font: { ...layout.font, color: INK },
      paper_bgcolor: "white",
    };
    // On a page, the titles of stacked plots stand at the very edge.
    for (const [name, axis] of Object.entries(layout)) {
      if (name.startsWith("yaxis")) printed[name] = { ...axis, title: { ...axis.title, standoff: 10 } };
    }
    const options = { format, width, height: height + TITLE_ROOM, scale: format === "png" ? 2 : 1 };
    const figure = { data: plot.data, layout: printed };
    const content = await window.Plotly.toImage(figure, { ...options, imageDataOnly: true });
    if (format === "svg") return new Blob([content], { type: "image/svg+xml" });
    return new Blob([bytes(content)], { type: "image/png" });
  }

  const bytes = (base64) => Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));

  async function copy(plot) {
    if (!navigator.clipboard?.write) {
      const why = "The browser lets a page copy pictures only over HTTPS or from this computer";
      return wheelforce.notify(`${why}; save it as PNG instead.`, "bad");
    }
    await navigator.clipboard.write([new ClipboardItem({ "image/png": picture(plot, "png") })]);
    wheelforce.notify("The picture is on the clipboard.", "good");
  }

  function save(blob, plot, ending) {
    // Without what Windows refuses in a file's name.
    const name = plot.layout.meta.title.replace(/[<>:"/\\|?*\p{C}]+/gu, "_").replace(/^[. ]+/, "");
    const link = document.createElement("a");
    Object.assign(link, { href: URL.createObjectURL(blob), download: [...name].slice(0, 120).join("") + ending });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  }

  // core/charts/plotly/numbers.py says where each column's values are.
  function valuesOf(plot, { values, trace, key }) {
    const held = values ?? plot.data[trace][key];
    if (!held.bdata) return Array.from(held);
    const { buffer } = bytes(held.bdata);
    if (held.dtype === "f8") return Array.from(new Float64Array(buffer));
    return Array.from(new Float32Array(buffer), (value) => Number(value.toPrecision(7)));
  }

  function columnsOf(plot) {
    const all = [];
    let leading;
    for (const group of plot.layout.meta.numbers) {
      let columns = group.columns.map((column) => ({ title: column.title, values: valuesOf(plot, column) }));
      if (group.matrix) {
        const [x, y] = columns;
        const values = valuesOf(plot, group.matrix);
        const width = x.values.length;
        columns = [
          { title: x.title, values: values.map((_, cell) => x.values[cell % width]) },
          { title: y.title, values: values.map((_, cell) => y.values[Math.floor(cell / width)]) },
          { title: group.title, values },
        ];
      }
      // Curves on the same points share their first column.
      const first = JSON.stringify(columns[0]);
      all.push(...columns.slice(first === leading ? 1 : 0));
      leading = first;
    }
    return all;
  }

  function cell(value) {
    if (typeof value !== "string") return Number.isFinite(value) ? Number(value.toPrecision(12)) : "";
    // A spreadsheet would run text that starts like a formula.
    const text = /^\s*[=+\-@]|^[\t\r]/.test(value) ? `'${value}` : value;
    return `"${text.replaceAll('"', '""')}"`;
  }

  function saveNumbers(plot) {
    const columns = columnsOf(plot);
    const length = Math.max(0, ...columns.map(({ values }) => values.length));
    const rows = Array.from({ length }, (_, row) => columns.map(({ values }) => values[row]));
    const lines = [columns.map(({ title }) => title), ...rows].map((row) => `${row.map(cell).join(",")}\r\n`);
    const { thinned } = plot.layout.meta;
    // The byte order mark makes Excel read it as UTF-8.
    save(new Blob(["\ufeff", ...lines], { type: "text/csv" }), plot, thinned ? " (peaks only).csv" : ".csv");
    if (thinned) wheelforce.notify(THINNED, "good");
  }

  function openMenu(opener) {
    const menu = Object.assign(document.createElement("div"), { className: "figure-menu", role: "menu" });
    menu.popover = "auto";
    for (const [label, act] of Object.entries(ENTRIES)) {
      const entry = Object.assign(document.createElement("button"), { textContent: label, role: "menuitem" });
      entry.onclick = async () => {
        menu.hidePopover();
        try {
          await act(opener.closest(".figure").querySelector(".js-plotly-plot"));
        } catch (error) {
          wheelforce.notify(`The figure could not be saved: ${error.message}`, "bad");
        }
      };
      menu.append(entry);
    }
    menu.onkeydown = (event) => {
      const step = { ArrowDown: "nextElementSibling", ArrowUp: "previousElementSibling" }[event.key];
      if (!step) return;
      event.preventDefault();
      event.target[step]?.focus();
    };
    menu.ontoggle = (event) => event.newState === "closed" && menu.remove();
    (opener.closest("dialog") ?? document.body).appendChild(menu).showPopover();
    const box = opener.getBoundingClientRect();
    const top = box.top > menu.offsetHeight + 60 ? box.top - menu.offsetHeight - 4 : box.bottom + 4;
    Object.assign(menu.style, { top: `${top + scrollY}px`, left: `${box.right - menu.offsetWidth + scrollX}px` });
    menu.firstChild.focus({ preventScroll: true });
  }

  document.addEventListener("click", (event) => {
    const opener = event.target.closest("[data-save-menu]");
    if (opener) openMenu(opener);
  });
})();
