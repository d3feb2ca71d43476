"use strict";
(() => {
  const part = (id) => document.getElementById(id);
  const recording = JSON.parse(part("recording").textContent);
  const [stage, play, speed, moment] = ["stage", "play", "speed", "moment"].map(part);

  function add(parent, tag, attributes = {}, text = "") {
    const element = document.createElementNS(stage.namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.textContent = text;
    return parent.appendChild(element);
  }

  const moveTo = (element, [x, y]) => element.setAttribute("transform", `translate(${x} ${y})`);

  // Rows are in order of their first entry, which is a time.
  const latest = (rows, now) => rows.findLast(([start]) => start <= now);

  function whereAt([start, end, way], now) {
    const points = recording.ways[way];
    const legs = points.slice(1).map(([x, y], i) => Math.hypot(x - points[i][0], y - points[i][1]));
    let left = legs.reduce((sum, leg) => sum + leg, 0) * (now < end ? (now - start) / (end - start) : 1);
    for (const [i, leg] of legs.entries()) {
      if (left < leg) return points[i].map((from, axis) => from + (points[i + 1][axis] - from) * left / leg);
      left -= leg;
    }
    return points.at(-1);
  }

  const riders = add(stage, "g");
  const vehicles = recording.vehicles.map((vehicle) => {
    const group = add(stage, "g", { class: "vehicle" });
    const body = add(group, "rect", { x: -11, y: -11, width: 22, height: 22, rx: 4, stroke: vehicle.colour, "stroke-width": 3 });
    const label = add(group, "text", {}, vehicle.loop);
    return (now) => {
      const trip = latest(vehicle.trips, now);
      const loaded = trip && trip[3] > 0 && now < trip[1];
      moveTo(group, trip ? whereAt(trip, now) : vehicle.home);
      body.setAttribute("fill", loaded ? vehicle.colour : "white");
      label.setAttribute("fill", loaded ? "white" : vehicle.colour);
    };
  });
  const queues = recording.queues.map((queue) => {
    const group = add(stage, "g", { class: "queue" });
    moveTo(group, [queue.point[0] + 15, queue.point[1] - 15]);
    add(group, "title", {}, queue.name);
    const disc = add(group, "circle", { fill: "#ffd84d", stroke: "#222" });
    const label = add(group, "text");
    return (now) => {
      const length = latest(queue.changes, now)?.[1] ?? queue.first;
      group.style.display = length ? "" : "none";
      label.textContent = length;
      disc.setAttribute("r", 6 + 3.5 * label.textContent.length);
    };
  });

  let now = 0;
  let frame = null;

  function show() {
    for (const update of [...vehicles, ...queues]) update(now);
    riders.replaceChildren();
    for (const ride of recording.rides) {
      if (now < ride[0] || ride[1] <= now) continue;
      const rider = add(riders, "g");
      add(rider, "circle", { r: 5, fill: "#222" });
      moveTo(rider, whereAt(ride, now));
    }
    const seconds = Math.round(60 * now);
    part("clock").textContent = `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
    moment.value = now;
  }

  function pause() {
    cancelAnimationFrame(frame);
    frame = null;
    play.textContent = "Play";
  }

  function run(before) {
    frame = requestAnimationFrame((time) => {
      now = Math.min(recording.minutes, now + (time - (before ?? time)) * speed.value / 60000);
      show();
      if (now < recording.minutes) run(time);
      else pause();
    });
  }

  play.addEventListener("click", () => {
    if (frame !== null) return pause();
    if (now >= recording.minutes) now = 0;
    play.textContent = "Pause";
    run();
  });
  moment.addEventListener("input", () => {
    now = Number(moment.value);
    show();
  });
  show();
})();
