// Draws a grid's cells from `Cell` and `Column` of components/tables.py. Text stays text.
(function () {
  "use strict";
  const renderers = (window.dashAgGridComponentFunctions ??= {});

  // A cell that has just been edited no longer has the value that its looks were made for.
  function looksOf({ value, data, colDef }) {
    const stored = data?.looks[colDef.field];
    return stored && stored.value === value ? stored : {};
  }

  renderers.Cell = (cell) => {
    const looks = looksOf(cell);
    const text = looks.text ?? cell.value ?? "";
    const properties = { title: looks.tip || text };
    if (looks.tone) properties.className = `badge ${looks.tone}`;
    if (looks.colour) Object.assign(properties, { className: "swatch", style: { "--colour": looks.colour } });
    if (looks.link) Object.assign(properties, { href: looks.link, "data-route": "" });
    return React.createElement(looks.link ? "a" : "span", properties, text);
  };

  renderers.Choices = (cell) => {
    const button = (choice) => {
      const onClick = () => cell.node.setDataValue(cell.colDef.field, choice);
      const properties = { type: "button", "aria-pressed": choice === cell.value, onClick };
      return React.createElement("button", properties, choice);
    };
    const properties = { className: "choices", title: looksOf(cell).tip };
    return React.createElement("span", properties, ...cell.choices.map(button));
  };

  // The grid keeps the focus on the cell, so Enter has to reach the link or next choice within.
  document.addEventListener("keydown", (event) => {
    const cell = event.target;
    if (event.key !== "Enter" || !cell.matches(".ag-cell")) return;
    const next = cell.querySelector('[aria-pressed="true"] + button');
    (next ?? cell.querySelector("a, .choices button"))?.click();
  });
})();
