// Draws a grid's cell from its `Cell` in components/tables.py. Text stays text.
(window.dashAgGridComponentFunctions ??= {}).Cell = function ({ value, data, colDef }) {
  const stored = data.looks[colDef.field];
  const looks = stored?.value === value ? stored : {};
  const text = looks.text ?? value ?? "";
  const properties = { title: looks.tip || text };
  if (looks.tone) properties.className = `badge ${looks.tone}`;
  if (looks.colour) Object.assign(properties, { className: "swatch", style: { "--colour": looks.colour } });
  if (looks.link) Object.assign(properties, { href: looks.link, "data-route": "" });
  return React.createElement(looks.link ? "a" : "span", properties, text);
};

// The grid keeps the focus on the cell, so Enter has to reach the link within.
document.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && event.target.matches(".ag-cell")) {
    event.target.querySelector("a")?.click();
  }
});
