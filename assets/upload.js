// Sends dropped and chosen files to the server in chunks, and goes on where an upload broke off.
// A drop zone has data-upload-campaign; progress goes to the store "upload-state".
(() => {
  "use strict";

  const CHUNK = 4 << 20;
  const SAMPLE = 1 << 16;
  const PATIENCE_MS = 5 * 60 * 1000;
  const REPORT_MS = 250;
  const ZONE = "[data-upload-campaign]";

  /** The server's sentence about a request that repeating would not mend. */
  class Refusal extends Error {}

  let queue = Promise.resolve();
  const unfinished = new Set();

  function address(route) {
    const config = JSON.parse(document.getElementById("_dash-config").textContent);
    return config.requests_pathname_prefix + route;
  }

  /** Two people who send the same file must not append to one upload. */
  function browserKey() {
    const fresh = crypto.getRandomValues(new Uint32Array(4)).join("-");
    try {
      localStorage.wheelforceUploader ||= fresh;
      return localStorage.wheelforceUploader;
    } catch {
      return fresh;
    }
  }

  async function bytesOf(file, start, stop) {
    try {
      return await file.slice(start, stop).arrayBuffer();
    } catch {
      throw new Refusal(`${file.name} changed or could not be read; drop it again.`);
    }
  }

  /** Tells a file from another of the same name, size and date, without reading all of it. */
  async function fingerprint(file) {
    let hash = 0x811c9dc5;
    for (const start of [0, Math.floor(file.size / 2), Math.max(file.size - SAMPLE, 0)]) {
      for (const byte of new Uint8Array(await bytesOf(file, start, start + SAMPLE))) {
        hash = Math.imul(hash ^ byte, 0x01000193);
      }
    }
    return `${file.lastModified} ${hash >>> 0}`;
  }

  function report(drop, state, text, job = null) {
    const now = performance.now();
    if (state === "uploading" && drop.state === state && now - drop.reported < REPORT_MS) return;
    Object.assign(drop, { state, reported: now });
    const share = state === "done" ? 1 : drop.sent / Math.max(drop.size, 1);
    const data = { state, share, text, errors: [...drop.errors], job, campaign: drop.campaign };
    window.dash_clientside.set_props("upload-state", { data });
  }

  /** The server's JSON answer. A lost connection or a restarting server is waited out. */
  async function ask(drop, method, route, body) {
    const raw = body instanceof ArrayBuffer;
    const request = {
      method,
      body: raw ? body : JSON.stringify(body),
      headers: { "Content-Type": raw ? "application/octet-stream" : "application/json" },
      signal: drop.stop.signal,
    };
    const deadline = Date.now() + PATIENCE_MS;
    for (let pause = 500; ; pause = Math.min(2 * pause, 5000)) {
      const response = await fetch(address(route), request).catch(() => null);
      const answer = await response?.json().catch(() => null);
      drop.stop.signal.throwIfAborted();
      if (response?.ok && answer) return answer;
      if (answer?.error) throw new Refusal(answer.error);
      if (response?.status === 413) {
        throw new Refusal("A proxy refused the upload; it has to let 16 MB a request through.");
      }
      if (response && !response.ok && response.status < 500) {
        throw new Refusal(`The upload was refused (${response.status}); reload and try again.`);
      }
      if (Date.now() > deadline) {
        throw new Error("The server does not answer; drop the files again to go on from here.");
      }
      report(drop, "retrying", "The connection is lost. Trying again…");
      await new Promise((resolve) => setTimeout(resolve, pause));
    }
  }

  function progressText(drop, name, index) {
    const place = drop.files.length > 1 ? ` (${index + 1} of ${drop.files.length})` : "";
    const megabytes = (bytes) => (bytes / 1e6).toFixed(drop.size < 1e7 ? 1 : 0);
    return `${name}${place}, ${megabytes(drop.sent)} of ${megabytes(drop.size)} MB`;
  }

  async function sendFile(drop, { name, file }, index) {
    const before = drop.sent;
    try {
      report(drop, "uploading", progressText(drop, name, index));
      const key = `${drop.key} ${await fingerprint(file)}`;
      let upload = await ask(drop, "POST", "uploads", { name, size: file.size, key });
      while (upload.received < file.size) {
        const chunk = await bytesOf(file, upload.received, upload.received + CHUNK);
        upload = await ask(drop, "PUT", `uploads/${upload.id}/${upload.received}`, chunk);
        drop.sent = before + upload.received;
        report(drop, "uploading", progressText(drop, name, index));
      }
      return upload.id;
    } finally {
      drop.sent = before + file.size;
    }
  }

  async function send(drop) {
    const uploads = [];
    for (const [index, entry] of drop.files.entries()) {
      try {
        uploads.push(await sendFile(drop, entry, index));
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        drop.errors.add(error.message);
      }
    }
    if (!uploads.length) {
      if (!drop.errors.size) drop.errors.add("There are no files in that; drop runs or a zip.");
      return report(drop, "failed", "Nothing was uploaded.");
    }
    const started = await ask(drop, "POST", "imports", { campaign: drop.campaign, uploads });
    drop.campaign = started.campaign;
    const what = uploads.length === 1 ? "1 file" : `${uploads.length} files`;
    report(drop, "done", `Uploaded ${what}.`, started.job);
  }

  /** files: a promise of [{name, file}]. Drops are sent one after another. */
  function enqueue(zone, files) {
    const drop = {
      campaign: zone.dataset.uploadCampaign,
      key: browserKey(),
      stop: new AbortController(),
      errors: new Set(),
      sent: 0,
      size: 0,
    };
    unfinished.add(drop);
    queue = queue.then(async () => {
      try {
        drop.files = await files;
        drop.size = drop.files.reduce((sum, { file }) => sum + file.size, 0);
        await send(drop);
      } catch (error) {
        if (drop.stop.signal.aborted) return report(drop, "cancelled", "The upload was cancelled.");
        drop.errors.add(error.message);
        report(drop, "failed", "The upload stopped.");
      } finally {
        unfinished.delete(drop);
      }
    });
  }

  async function filesIn(entry) {
    if (entry.isFile) {
      const file = await new Promise((resolve, reject) => entry.file(resolve, reject));
      return [{ name: entry.fullPath.slice(1), file }];
    }
    const reader = entry.createReader();
    const files = [];
    // A folder is listed a hundred entries at a time.
    for (;;) {
      const entries = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
      if (!entries.length) return files;
      for (const inner of entries) files.push(...(await filesIn(inner)));
    }
  }

  /** The items have to be taken while the drop event lasts. */
  function dropped(transfer) {
    const lists = [...transfer.items]
      .filter((item) => item.kind === "file")
      .map((item) => {
        const entry = item.webkitGetAsEntry();
        if (entry?.isDirectory) return filesIn(entry);
        const file = item.getAsFile();
        return [{ name: file.name, file }];
      });
    return Promise.all(lists).then((all) => all.flat());
  }

  function choose(button) {
    const zone = button.closest(ZONE);
    const input = Object.assign(document.createElement("input"), {
      type: "file",
      hidden: true,
      multiple: true,
      accept: button.dataset.uploadAccept || "",
      webkitdirectory: button.dataset.uploadPick === "folder",
    });
    input.addEventListener("cancel", () => input.remove());
    input.addEventListener("change", () => {
      const named = (file) => ({ name: file.webkitRelativePath || file.name, file });
      enqueue(zone, [...input.files].map(named));
      input.remove();
    });
    document.body.append(input);
    input.click();
  }

  function highlight(zone) {
    for (const other of document.querySelectorAll(ZONE)) {
      other.toggleAttribute("data-dragging", other === zone);
    }
  }

  const carriesFiles = (event) => event.dataTransfer?.types.includes("Files");

  // In the capture phase, because a menu removes its item from the page on the click.
  document.addEventListener(
    "click",
    ({ target }) => {
      const button = target.closest?.("[data-upload-pick]");
      if (button?.closest(ZONE)) choose(button);
      if (target.closest?.("[data-upload-cancel]")) unfinished.forEach(({ stop }) => stop.abort());
    },
    true,
  );

  // A file that misses the zone would replace the dashboard in the tab.
  document.addEventListener("dragover", (event) => {
    if (!carriesFiles(event)) return;
    event.preventDefault();
    const zone = event.target.closest?.(ZONE);
    event.dataTransfer.dropEffect = zone ? "copy" : "none";
    highlight(zone);
  });

  document.addEventListener("dragleave", (event) => event.relatedTarget || highlight(null));

  document.addEventListener("drop", (event) => {
    if (!carriesFiles(event)) return;
    event.preventDefault();
    highlight(null);
    const zone = event.target.closest?.(ZONE);
    if (zone) enqueue(zone, dropped(event.dataTransfer));
  });

  window.addEventListener("beforeunload", (event) => unfinished.size && event.preventDefault());
})();
