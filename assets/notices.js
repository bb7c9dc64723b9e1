// Notices in the corner, the question before a deletion, and the progress of an upload.
(function () {
  "use strict";
  const wheelforce = ((window.dash_clientside ??= {}).wheelforce ??= {});
  const MOST_NOTICES = 5;
  let corner = null;
  let upload = null;

  // Children are appended as nodes or as text, never as markup.
  function element(tag, properties, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }

  const icon = (name) => element("span", { className: `icon icon-${name}` });
  const button = (label, onclick, className = "button") =>
    element("button", { type: "button", className, onclick }, label);

  function show(notice) {
    corner ??= document.body.appendChild(element("div", { id: "notices", popover: "manual" }));
    corner.append(notice);
    // Shown anew, it lies above an open dialog.
    corner.hidePopover();
    corner.showPopover();
    return notice;
  }

  wheelforce.forgetErrors = () => corner?.querySelectorAll(".bad").forEach((old) => old.remove());

  // Errors stay until they are closed, an action succeeds, an upload starts or the page is left.
  wheelforce.notify = (text, tone, undo = null) => {
    const shown = [...(corner?.querySelectorAll(".note") ?? [])];
    const repeated = shown.filter((other) => other.textContent === text);
    for (const old of [...repeated, ...shown.slice(0, 1 - MOST_NOTICES)]) old.remove();
    const notice = element("div", { className: `note ${tone}`, role: "alert" });
    const close = button(icon("close"), () => notice.remove(), "icon-button");
    close.ariaLabel = "Close";
    notice.append(icon(tone), element("p", {}, text));
    if (undo) notice.append(button("Undo", () => (notice.remove(), undo())));
    notice.append(close);
    if (tone === "good") setTimeout(() => notice.remove(), undo ? 20000 : 6000);
    return show(notice);
  };

  wheelforce.ask = (question, answer) =>
    new Promise((resolve) => {
      const dialog = element("dialog", { className: "question" }, element("p", {}, question));
      const keep = button("Cancel", () => dialog.close());
      const agree = button(answer, () => dialog.close("yes"), "button danger");
      dialog.append(element("div", { className: "buttons" }, keep, agree));
      dialog.onclose = () => {
        dialog.remove();
        resolve(dialog.returnValue === "yes");
      };
      document.body.appendChild(dialog).showModal();
    });

  wheelforce.uploading = (report) => {
    if (report.state === "uploading" || report.state === "retrying") {
      if (!upload) {
        wheelforce.forgetErrors();
        const cancel = button("Cancel", null);
        cancel.dataset.uploadCancel = "";
        const bar = element("div", { className: "progress" }, element("progress", { max: 1 }));
        bar.append(element("span", { className: "step hint" }));
        upload = show(element("div", { className: "card job" }, icon("upload"), bar, cancel));
      }
      upload.querySelector("progress").value = report.share;
      upload.querySelector(".step").textContent = report.text;
      return;
    }
    upload?.remove();
    upload = null;
    if (report.job) wheelforce.await(report.job);
    const open = new URLSearchParams(location.search).get("campaign");
    if (report.job && report.campaign !== open) wheelforce.go(`runs?campaign=${report.campaign}`);
    else wheelforce.draw();
    for (const sentence of report.errors) wheelforce.notify(sentence, "bad");
  };
})();
