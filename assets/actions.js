// Buttons, forms and edited cells call the server's actions by name, one at a time.
(function () {
  "use strict";
  const wheelforce = ((window.dash_clientside ??= {}).wheelforce ??= {});
  const page = document.documentElement;
  const queue = [];
  const chosenFiles = new WeakMap();

  wheelforce.act = (action, values, source = null) => {
    // A double click must not do it twice.
    if (source && queue.some((waiting) => waiting.source === source)) return;
    const lists = Object.entries(values).map(([key, value]) => [key, [value].flat().map(String)]);
    const address = location.pathname + location.search;
    queue.push({ request: { action, address, values: Object.fromEntries(lists) }, source });
    if (queue.length === 1) sendNext();
  };

  function sendNext() {
    page.toggleAttribute("data-acting", queue.length > 0);
    if (queue.length) queue[0].serial = wheelforce.send("action", queue[0].request);
  }

  wheelforce.acted = (outcome) => {
    if (outcome.serial !== queue[0]?.serial) return;
    const { source } = queue.shift();
    if (outcome.error) {
      wheelforce.notify(outcome.error, "bad");
    } else {
      source?.closest("dialog")?.close();
      wheelforce.forgetErrors();
      if (source?.matches("form")) forgetEdits(source);
      const undo = () => wheelforce.act("restore", { entry: outcome.undo });
      if (outcome.message) wheelforce.notify(outcome.message, "good", outcome.undo && undo);
      if (outcome.job) wheelforce.await(outcome.job);
    }
    if (outcome.link) wheelforce.go(outcome.link);
    else wheelforce.draw();
    sendNext();
  };

  wheelforce.unanswered = (status) => {
    const refused = "You may look but not change anything; ask for an editor's link.";
    const unsure = "The server did not confirm your last change; check whether it was made.";
    wheelforce.acted({ serial: queue[0]?.serial, error: status === 403 ? refused : unsure });
  };

  function forgetEdits(form) {
    const keys = Object.keys(sessionStorage).filter((key) => key.includes(form.getAttribute("name")));
    for (const key of keys) sessionStorage.removeItem(key);
  }

  function heldValues(element) {
    const values = JSON.parse(element.dataset.values);
    if (!values.grid) return values;
    const grid = [...document.querySelectorAll(".grid")].find(({ id }) => JSON.parse(id).grid === values.grid);
    const ticked = window.dash_ag_grid.getApi(JSON.parse(grid.id)).getSelectedNodes();
    return { ...values, rows: ticked.filter((row) => row.displayed).map((row) => row.id) };
  }

  function fieldValues(form) {
    const values = Object.create(null);
    const add = (name, ...texts) => (values[name] ??= []).push(...texts);
    for (const field of form.querySelectorAll("input[name], textarea[name]")) {
      if (field.type === "radio" && !field.checked) continue;
      add(field.name, ...("several" in field.dataset ? field.value.split("\x1f") : [field.value]));
    }
    for (const box of form.querySelectorAll("[data-field]")) {
      add(box.dataset.field, box.querySelector("input").checked ? box.dataset.value : "");
    }
    for (const button of form.querySelectorAll("[data-file]")) {
      add(button.dataset.file, chosenFiles.get(button) ?? "");
    }
    return values;
  }

  function chooseFile(button) {
    const input = Object.assign(document.createElement("input"), { type: "file" });
    input.accept = button.dataset.accept;
    input.onchange = () => {
      const [file] = input.files;
      if (file.size > button.dataset.megabytes << 20) {
        wheelforce.notify(`${file.name} is over the limit of ${button.dataset.megabytes} MB; choose a smaller file.`, "bad");
        return;
      }
      const reader = new FileReader();
      reader.onload = () => {
        chosenFiles.set(button, reader.result.split(",").pop());
        button.textContent = file.name;
      };
      reader.readAsDataURL(file);
    };
    input.click();
  }

  document.addEventListener("click", async (event) => {
    const button = event.target.closest("button");
    if (!button) return;
    const { action, confirm, dialog, close, file } = button.dataset;
    if (dialog) document.getElementById(`dialog-${dialog}`).showModal();
    else if (close !== undefined) button.closest("dialog").close();
    else if (file) chooseFile(button);
    else if (action) {
      const values = heldValues(button);
      const question = values.grid && confirm ? `${confirm} (${values.rows.length} ticked)` : confirm;
      if (!question || (await wheelforce.ask(question, button.textContent))) {
        wheelforce.act(action, values, button);
      }
    }
  });

  document.addEventListener("submit", (event) => {
    const form = event.target;
    if (!form.dataset.action) return;
    event.preventDefault();
    wheelforce.act(form.dataset.action, { ...heldValues(form), ...fieldValues(form) }, form);
  });

  wheelforce.cellEdited = (edits, id) => {
    for (const edit of edits ?? []) {
      wheelforce.act(id.edit, { id: edit.rowId, field: edit.colId, value: edit.value ?? "" });
    }
  };
})();
