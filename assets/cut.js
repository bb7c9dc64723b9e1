// The Cut page: stretches are marked on the time plot and gates on the map, by pointer or by keys.
(function () {
  "use strict";
  const wheelforce = ((window.dash_clientside ??= {}).wheelforce ??= {});
  const GRIP = 6; // Pixels around an edge in which the pointer takes hold of it.
  const NEAR = 18; // Pixels around the track in which the pointer is on it.
  const parsed = new Map();
  // from: where a new stretch starts. edge: the one that is held. cursor: the keys' time.
  let marking = {};
  let firstGate = null;
  let pressed = null;

  const timeBox = () => document.querySelector("[data-cut]");
  const mapBox = () => document.querySelector("[data-map]");
  const rounded = (time) => Number(time.toFixed(3));

  function stateOf(box) {
    const key = "cut" in box.dataset ? "cut" : "map";
    if (parsed.get(key)?.text !== box.dataset[key]) {
      parsed.set(key, { text: box.dataset[key], state: JSON.parse(box.dataset[key]) });
    }
    return parsed.get(key).state;
  }

  // Between an axis's values and pixels from the box's corner.
  function frameOf(box) {
    const areas = [...box.querySelectorAll(".nsewdrag")].map((area) => area.getBoundingClientRect());
    if (!areas.length) return null;
    const outer = box.getBoundingClientRect();
    const { xaxis, yaxis } = box.querySelector(".js-plotly-plot").layout;
    const [[x0, x1], [y0, y1]] = [xaxis.range, yaxis.range];
    const left = areas[0].left - outer.left;
    const top = Math.min(...areas.map((area) => area.top)) - outer.top;
    const height = Math.max(...areas.map((area) => area.bottom)) - outer.top - top;
    const { width } = areas[0];
    return {
      top,
      height,
      range: [x0, x1],
      x: (value) => left + (width * (value - x0)) / (x1 - x0),
      y: (value) => top + (height * (y1 - value)) / (y1 - y0),
      within: (x, y) => x >= left && x <= left + width && y >= top && y <= top + height,
      pointer: (event) => [event.clientX - outer.left, event.clientY - outer.top],
      valueAt: (x) => x0 + ((x - left) / width) * (x1 - x0),
    };
  }

  function mark(box, name, pixels = {}, tag = "div") {
    let element = box.querySelector(`.cut-${name}`);
    element ??= box.appendChild(Object.assign(document.createElement(tag), { className: `cut-mark cut-${name}` }));
    for (const [side, value] of Object.entries(pixels)) element.style[side] = `${value}px`;
    return element;
  }

  const unmark = (...names) => names.forEach((name) => document.querySelectorAll(`.cut-${name}`).forEach((m) => m.remove()));
  const say = (box, text) => Object.assign(mark(box, "says"), { role: "status", textContent: text });

  function showBand(from, to) {
    const frame = timeBox() && frameOf(timeBox());
    if (!frame) return;
    const shown = (time) => frame.x(Math.min(Math.max(time, frame.range[0]), frame.range[1]));
    const [left, right] = [shown(Math.min(from, to)), shown(Math.max(from, to))];
    mark(timeBox(), "band", { left, width: right - left, top: frame.top, height: frame.height });
  }

  function showOnMap(name, [, east, north]) {
    const frame = frameOf(mapBox());
    if (frame?.within(frame.x(east), frame.y(north))) mark(mapBox(), name, { left: frame.x(east), top: frame.y(north) });
    else unmark(name);
  }

  function followOnMap(time) {
    const course = mapBox() ? stateOf(mapBox()).course : [];
    const point = course.find(([then]) => then >= time);
    if (point) showOnMap("dot", point);
  }

  function reset() {
    marking = {};
    firstGate = null;
    unmark("band", "dot", "gate", "says");
  }

  // Asks for the condition in place. Enter or leaving the field goes on; Escape does not.
  function askName(box, left, top, action, values) {
    const field = mark(box, "name", { left: Math.max(Math.min(left, box.clientWidth - 230), 0), top }, "input");
    Object.assign(field, { placeholder: "Condition, then Enter", ariaLabel: "Condition of the new stretch" });
    const { run } = stateOf(timeBox());
    const close = (accepted) => {
      field.onblur = null;
      if (accepted) wheelforce.act(action, { run, condition: field.value, ...values });
      field.remove();
      reset();
    };
    field.onblur = () => close(true);
    field.onkeydown = (event) => {
      event.stopPropagation();
      if (event.key !== "Enter" && event.key !== "Escape") return;
      close(event.key === "Enter");
      box.focus({ preventScroll: true });
    };
    field.focus({ preventScroll: true });
  }

  function edgesOf(box) {
    return stateOf(box).stretches.flatMap(([start, stop, id]) => [
      { id, field: "start", time: start, other: stop },
      { id, field: "stop", time: stop, other: start },
    ]);
  }

  // Where two stretches meet, the pointer holds the edge of the one that it is in.
  function edgeAt(box, frame, x) {
    const away = (edge) => Math.abs(frame.x(edge.time) + (edge.field === "start" ? 1 : -1) - x);
    return edgesOf(box).filter((edge) => away(edge) <= GRIP).sort((a, b) => away(a) - away(b))[0];
  }

  function moveTo(box, time) {
    const [first, last] = stateOf(box).span;
    const cursor = (marking.cursor = rounded(Math.min(Math.max(time, first), last)));
    const from = marking.edge?.other ?? marking.from;
    showBand(from ?? cursor, cursor);
    followOnMap(cursor);
    const ends = [from, cursor].sort((a, b) => a - b).map((end) => end?.toFixed(2));
    say(box, from === undefined ? `${cursor.toFixed(2)} s` : `${ends[0]} to ${ends[1]} s`);
  }

  function finish(box) {
    const { edge, from, cursor } = marking;
    if (edge) {
      if (cursor !== rounded(edge.time)) wheelforce.act("edit_stretch", { id: edge.id, field: edge.field, value: cursor });
      return reset();
    }
    const [start, stop] = [Math.min(from, cursor), Math.max(from, cursor)];
    const frame = frameOf(box);
    if (frame.x(stop) - frame.x(start) < 3) return reset();
    marking = { naming: true };
    askName(box, frame.x(start), frame.top + 24, "add_stretch", { start, stop });
  }

  function spotAt(event) {
    const frame = frameOf(mapBox());
    const [x, y] = frame.pointer(event);
    const away = ([, east, north]) => Math.hypot(frame.x(east) - x, frame.y(north) - y);
    const nearest = stateOf(mapBox()).spots.reduce((best, spot) => (away(spot) < away(best) ? spot : best));
    return away(nearest) <= NEAR ? nearest : null;
  }

  function setGate(spot) {
    const box = mapBox();
    if (!firstGate) {
      showOnMap("gate", (firstGate = spot));
      return say(box, "Now click where the surface ends. Escape cancels.");
    }
    const frame = frameOf(box);
    marking = { naming: true };
    askName(box, frame.x(spot[1]) + 10, frame.y(spot[2]) + 10, "add_gates", { start: firstGate[0], stop: spot[0] });
  }

  const boxOf = (event, selector) => event.target.closest?.(".nsewdrag")?.closest(selector);
  const marks = (box, event) => box && stateOf(box).dragging === "cut" && !event.shiftKey && event.button <= 0;

  // Plotly zooms on a press of the mouse, so a press that marks is kept from it.
  for (const name of ["mousedown", "touchstart"]) {
    addEventListener(name, (event) => marking.dragged && event.stopPropagation(), true);
  }

  addEventListener("pointerdown", (event) => {
    if (event.target.closest?.(".cut-name")) return;
    pressed = boxOf(event, "[data-map]") && !marking.naming ? event : null;
    const box = boxOf(event, "[data-cut]");
    if (!marks(box, event)) return;
    document.querySelector(".cut-name")?.blur();
    event.preventDefault();
    const frame = frameOf(box);
    const [x] = frame.pointer(event);
    const edge = edgeAt(box, frame, x);
    marking = { dragged: true, edge };
    moveTo(box, edge?.time ?? frame.valueAt(x));
    if (!edge) marking.from = marking.cursor;
  }, true);

  addEventListener("pointermove", (event) => {
    if (marking.naming || !timeBox()) return;
    const box = marking.dragged ? timeBox() : boxOf(event, "[data-cut]");
    if (box) {
      const frame = frameOf(box);
      const [x] = frame.pointer(event);
      if (marking.dragged) return moveTo(box, frame.valueAt(x));
      box.dataset.pointer = !marks(box, event) ? "" : edgeAt(box, frame, x) ? "edge" : "mark";
      return followOnMap(frame.valueAt(x));
    }
    if (marking.cursor !== undefined) return;
    const spot = boxOf(event, "[data-map]") && spotAt(event);
    if (!spot) return unmark("band", "dot");
    showOnMap("dot", spot);
    showBand(spot[0], spot[0]);
    if (!firstGate) say(mapBox(), `First passed at ${spot[0].toFixed(1)} s`);
  }, true);

  addEventListener("pointerup", (event) => {
    if (marking.dragged) return finish(timeBox());
    const still = pressed && Math.hypot(event.clientX - pressed.clientX, event.clientY - pressed.clientY) < 4;
    const spot = still && stateOf(timeBox()).editor && spotAt(event);
    pressed = null;
    // After the click is over, or the field that asks for the name would lose the focus to it.
    if (spot) setTimeout(() => setGate(spot));
  }, true);

  addEventListener("pointercancel", () => marking.dragged && reset());
  addEventListener("focusout", (event) => event.target === timeBox() && !marking.naming && !marking.dragged && reset());

  addEventListener("keydown", (event) => {
    if (event.key === "Escape" && timeBox()) return reset();
    const box = event.target;
    if (box !== timeBox() || !stateOf(box).editor || event.altKey || !frameOf(box)) return;
    const [first, last] = frameOf(box).range;
    const cursor = marking.cursor ?? Math.max(first, stateOf(box).span[0]);
    const step = ((last - first) / 100) * (event.shiftKey ? 10 : event.ctrlKey || event.metaKey ? 0.1 : 1);
    const moves = { ArrowLeft: cursor - step, ArrowRight: cursor + step, Home: first, End: last };
    if (event.key in moves) {
      moveTo(box, moves[event.key]);
    } else if (event.key === "PageDown" || event.key === "PageUp") {
      const edges = edgesOf(box).filter((edge) => edge.time >= first && edge.time <= last);
      edges.sort((a, b) => a.time - b.time);
      if (event.key === "PageUp") edges.reverse();
      const held = edges.findIndex((edge) => edge.id === marking.edge?.id && edge.field === marking.edge.field);
      const ahead = (edge) => (event.key === "PageUp" ? edge.time <= cursor : edge.time >= cursor);
      const edge = held < 0 ? edges.find(ahead) : edges[held + 1];
      if (edge) marking = { edge };
      moveTo(box, edge?.time ?? cursor);
    } else if (event.key !== "Enter") {
      return;
    } else if (marking.edge || marking.from !== undefined) {
      finish(box);
    } else {
      marking.from = rounded(cursor);
      moveTo(box, cursor);
    }
    event.preventDefault();
  });
})();
