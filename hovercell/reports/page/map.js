"use strict";

/** The map. It is laid out in screen pixels, so that marks and text keep their size at any zoom. */
class TownMap {
  static MARGIN_PX = 44;
  /** Where neighbouring areas are closer than this, names are hidden and marks shrink. */
  static LEGIBLE_PX = 30;
  static MOST_UNTANGLED = 600;
  /** Of a region seen whole: the radius of its largest place, and how many of the largest are named. */
  static LARGEST_PX = 22;
  static MOST_NAMED = 24;

  constructor(data) {
    this.data = data;
    this.frame = document.getElementById("map");
    this.svg = this.frame.firstElementChild;
    const xs = data.xy_m.map(([x]) => x), ys = data.xy_m.map(([, y]) => y);
    this.box = { west: Math.min(...xs), east: Math.max(...xs), south: Math.min(...ys), north: Math.max(...ys) };
    document.getElementById("zoom-in").onclick = () => this.zoom(this.scale * 1.6);
    document.getElementById("zoom-out").onclick = () => this.zoom(this.scale / 1.6);
    document.getElementById("zoom-all").onclick = () => this.zoom(0);
    this.frame.onpointermove = (event) => {
      if (event.pointerType === "mouse" && event.buttons) this.frame.scrollBy(-event.movementX, -event.movementY);
    };
    let width = this.frame.offsetWidth;
    addEventListener("resize", () => {
      if (width !== this.frame.offsetWidth) this.zoom(this.homeScale());
      width = this.frame.offsetWidth;
    });
  }

  /** Pixels per metre at which the whole town shows. */
  wholeScale() {
    const { west, east, south, north } = this.box, margins = 2 * TownMap.MARGIN_PX;
    const fit = (px, metres) => Math.max(px - margins, 1) / Math.max(metres, this.data.spacing_m);
    return Math.min(fit(this.frame.offsetWidth, east - west), fit(this.frame.offsetHeight, north - south));
  }

  /** The whole town if it is legible so or a storm's, and otherwise a part of it. */
  homeScale() {
    const whole = this.wholeScale(), legible = TownMap.LEGIBLE_PX / this.data.spacing_m;
    return whole >= 0.8 * legible || this.data.people_first ? whole : this.limited(1.8 * legible);
  }

  limited(scale) {
    const whole = this.wholeScale();
    return Math.min(Math.max(scale, whole), 500 * whole);
  }

  zoom(scale) {
    const { frame } = this;
    const across = (frame.scrollLeft + frame.clientWidth / 2) / frame.scrollWidth;
    const down = (frame.scrollTop + frame.clientHeight / 2) / frame.scrollHeight;
    this.scale = this.limited(scale);
    this.draw(this.day);
    this.show(this.slot);
    frame.scrollTo(across * frame.scrollWidth - frame.clientWidth / 2, down * frame.scrollHeight - frame.clientHeight / 2);
  }

  static add(parent, tag, attributes, text = "") {
    const element = parent.appendChild(document.createElementNS(parent.namespaceURI, tag));
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.textContent = text;
    return element;
  }

  /** Cut in the middle, since names often differ only at their end. */
  static short(name, most) {
    const letters = [...name], tail = Math.floor(most / 2);
    return letters.length > most ? [...letters.slice(0, most - tail - 1), "…", ...letters.slice(-tail)].join("") : name;
  }

  static during(spells, slot) {
    return spells?.some(([first, end]) => first <= slot && slot < end) ?? false;
  }

  /** An area's people without service in a slot, by cause and in all. */
  static without(day, area, slot) {
    const byCause = day.without?.[area].findLast(([first]) => first <= slot)?.slice(1) ?? [];
    return { byCause, total: byCause.reduce((sum, people) => sum + people, 0) };
  }

  static whole(amount) {
    return amount.toLocaleString("en", { maximumFractionDigits: amount < 100 ? 1 : 0 });
  }

  /** Where a site's name goes: above it, or below if that is clearer of other places. */
  labelOffset(site) {
    const [x, y] = this.at[site], others = this.at.filter((_, index) => index !== site);
    const room = (dy) => others.reduce((least, [u, v]) => Math.min(least, Math.hypot(u - x, v - y - dy)), 30);
    return room(-17) >= room(17) ? -17 : 17;
  }

  /** Move each name to the side of its mark where it hides least of the other marks and names, and stays on the map. */
  untangle(width, height) {
    const { data, at } = this, shared = (a, b, from, to) => Math.max(0, Math.min(a[to], b[to]) - Math.max(a[from], b[from]));
    const overlap = (a, b) => shared(a, b, 0, 2) * shared(a, b, 1, 3);
    const boxAt = ([x, y], [w, h]) => [x - w, y - h, x + w, y + h];
    const radii = this.areas.map(([disc]) => +disc.lastChild.getAttribute("r"));
    const halves = [...data.sites.map(() => [11, 9]), ...radii.map((r) => [r, r])];
    const labels = [...this.grounded.map((count) => count.previousSibling), ...this.areas.map(([, label]) => label)];
    const sizes = labels.map((label) => [label.getComputedTextLength() / 2 + 1, 7]);
    const taken = at.map((centre, place) => boxAt(centre, halves[place]));
    labels.forEach((label, place) => {
      const [x, y] = at[place], size = sizes[place], [dx, dy] = [0, 1].map((axis) => halves[place][axis] + size[axis] + 2);
      const sides = [[0, dy], [0, -dy], [dx, 0], [-dx, 0], [size[0] - 9, dy], [9 - size[0], dy], [size[0] - 9, -dy], [9 - size[0], -dy]];
      const boxes = sides.map(([u, v]) => boxAt([x + u, y + v], size));
      const hidden = boxes.map((box) =>
        Math.round(taken.reduce((sum, other) => sum + overlap(box, other), -3 * overlap(box, [0, 0, width, height]))));
      const side = hidden.indexOf(Math.min(...hidden)), [u, v] = sides[side], isSite = place < data.sites.length;
      taken.push(boxes[side]);
      // A site's name is placed within its mark.
      label.setAttribute("x", isSite ? u : x + u);
      label.setAttribute("y", isSite ? v : y + v);
    });
  }

  /** Where most names must be hidden, name the largest places whose names stand well apart. */
  nameLargest(largestFirst) {
    const taken = [];
    for (const index of largestFirst.slice(0, TownMap.MOST_UNTANGLED)) {
      if (taken.length === TownMap.MOST_NAMED) return;
      const label = this.areas[index][1];
      label.classList.add("large");
      const box = label.getBBox();
      const collides = ({ x, y, width }) => box.x < x + width + 20 && x < box.x + box.width + 20 && Math.abs(box.y - y) < 30;
      if (taken.some(collides)) label.classList.remove("large");
      else taken.push(box);
    }
  }

  /** Fill an area's disc with a sector for each cause, by the share of its people who have no service for it. */
  showWithout(index, slot) {
    const { data } = this, [disc] = this.areas[index], { byCause, total } = TownMap.without(this.day, index, slot);
    const people = data.people?.[index] ?? 1, r = +disc.querySelector("circle").getAttribute("r");
    const rim = (share) => [r * Math.sin(2 * Math.PI * share), -r * Math.cos(2 * Math.PI * share)];
    for (const sector of disc.querySelectorAll("path")) sector.remove();
    let from = 0;
    byCause.forEach((amount, cause) => {
      if (!amount) return;
      const to = Math.min(1, from + amount / people);
      // In two halves, since one arc cannot close a circle.
      const d = `M0 0L${rim(from)}A${r} ${r} 0 0 1 ${rim((from + to) / 2)}A${r} ${r} 0 0 1 ${rim(to)}z`;
      TownMap.add(disc, "path", { d, fill: data.causes[cause][1], "data-share": to - from });
      from = to;
    });
    if (data.people) {
      const lack = total ? `, ${TownMap.whole(total)} without service` : "";
      disc.firstChild.textContent = `${data.areas[index]}: ${TownMap.whole(people)} people${lack}`;
    }
  }

  mark(parent, kind, name, [x, y], size = 1) {
    const attributes = { class: kind, "data-name": name, transform: `translate(${x} ${y}) scale(${size})` };
    const group = TownMap.add(parent, "g", attributes);
    TownMap.add(group, "title", {}, name);
    return group;
  }

  line(parent, kind, from, to) {
    const [x1, y1] = this.at[from], [x2, y2] = this.at[to];
    TownMap.add(parent, "line", { class: kind, x1, y1, x2, y2 });
  }

  /** What stays the same all day: areas, paths and sites. */
  draw(day) {
    // Not before the first drawing, since the list of UAVs narrows the frame.
    this.scale ??= this.homeScale();
    const { add, short, MARGIN_PX, LEGIBLE_PX } = TownMap, { data, scale, frame } = this;
    const { west, east, south, north } = this.box;
    const width = Math.max(frame.offsetWidth, Math.floor((east - west) * scale + 2 * MARGIN_PX));
    const height = Math.max(frame.offsetHeight, Math.floor((north - south) * scale + 2 * MARGIN_PX));
    const spacing = data.spacing_m * scale;
    this.day = day;
    this.at = data.xy_m.map(([x, y]) => [
      width / 2 + (x - (west + east) / 2) * scale,
      height / 2 - (y - (south + north) / 2) * scale,
    ]);
    this.size = Math.max(0.15, Math.min(1, spacing / (1.5 * LEGIBLE_PX)));
    frame.classList.toggle("part", scale > this.wholeScale());
    this.svg.replaceChildren();
    this.svg.setAttribute("width", width);
    this.svg.setAttribute("height", height);
    // A region's places cluster, and their names are long, so they need more room than a town's.
    const far = spacing < (data.region ? 1.7 : 0.8) * LEGIBLE_PX, region = far && Boolean(data.people);
    this.svg.classList.toggle("far", far);
    const radius = Math.max(2, Math.min(34, 0.46 * spacing));
    // A covering UAV takes the middle of its area, so the name moves below it. Where there is no room for
    // that, UAVs go nameless and ring their area instead.
    const tight = far || spacing < 1.5 * LEGIBLE_PX;
    this.svg.classList.toggle("tight", tight);
    this.coveringSize = tight ? radius / 12.5 : 1;
    this.svg.style.setProperty("--below", `${radius > 25 ? 19 : radius + 7}px`);
    const [discs, paths, legs, names, sites, uavs] = Array.from({ length: 6 }, () => add(this.svg, "g", {}));
    Object.assign(this, { legs, uavs, ground: add(this.svg, "g", {}) });
    const mostPeople = (data.people ?? []).reduce((most, people) => Math.max(most, people), 1e-9);
    this.areas = data.areas.map((name, index) => {
      const [x, y] = this.at[data.sites.length + index], disc = this.mark(discs, "area", name, [x, y]);
      if (!data.people) {
        add(disc, "circle", { r: radius });
        return [disc, add(names, "text", { class: "label", x, y }, short(name, 16))];
      }
      // A disc grows with its people, so the name stands outside it.
      const size = Math.sqrt(data.people[index] / mostPeople);
      const r = Math.max(radius * (0.4 + 0.45 * size), region ? Math.min(TownMap.LARGEST_PX, 3 * radius) * size : 0);
      const people = TownMap.whole(data.people[index]);
      add(disc, "circle", { r });
      disc.firstChild.textContent = `${name}: ${people} people`;
      const label = add(names, "text", { class: "label outside", x, y: y + r + 9 }, short(name, 16));
      if (!tight) add(label, "tspan", {}, ` ${people}`);
      return [disc, label];
    });
    for (const [from, to] of day.paths) this.line(paths, "path", from, to);
    this.grounded = data.sites.map((name, index) => {
      const group = this.mark(sites, "site", name, this.at[index], Math.max(region ? Math.min(0.5, 0.8 * this.size) : this.size, far ? 0.2 : 0.85));
      group.classList.toggle("depot", data.depots.includes(index));
      add(group, "rect", { x: -11, y: -9, width: 22, height: 18, rx: data.depots.includes(index) ? 9 : 4 });
      if (day.dark?.[index].length) add(group, "path", { class: "cross", d: "M-11-9 11 9M-11 9 11-9" });
      add(group, "text", { class: "label", y: this.labelOffset(index) }, short(name, 16));
      return add(group, "text", { class: "grounded" });
    });
    if (region) {
      const largestFirst = [...data.areas.keys()].sort((a, b) => data.people[b] - data.people[a]);
      discs.append(...largestFirst.map((index) => this.areas[index][0]));
      sites.after(names);
      this.nameLargest(largestFirst);
    } else if (data.people && this.at.length <= TownMap.MOST_UNTANGLED) this.untangle(width, height);
    this.drawScale();
  }

  drawScale() {
    const most = 100 / this.scale, power = 10 ** Math.floor(Math.log10(most));
    const metres = power * [5, 2, 1].find((step) => step * power <= most), bar = document.getElementById("scale");
    bar.style.width = `${metres * this.scale}px`;
    bar.textContent = metres >= 1000 ? `${metres / 1000} km` : `${+metres.toPrecision(1)} m`;
  }

  /** The units that are set up, beside their places, and the crews that are on duty. */
  showGround(slot) {
    const { add, during } = TownMap, { data, day } = this, beside = new Map(), names = [...data.sites, ...data.areas];
    const rank = (key) => beside.set(key, (beside.get(key) ?? 0) + 1).get(key);
    this.ground.replaceChildren();
    for (const [place, name, kind, spells] of day.units ?? []) {
      if (!during(spells, slot)) continue;
      const [x, y] = this.at[place], at = [x + 13 * rank(place) - 3, y - 9];
      const group = this.mark(this.ground, "unit", `${name} at ${names[place]}`, at);
      add(group, "rect", { x: -6, y: -6, width: 12, height: 12, rx: 2 });
      add(group, "text", { class: "large" }, kind?.[0].toUpperCase() ?? "");
    }
    for (const [name, legs] of day.crews ?? []) {
      const leg = legs.findLastIndex(([first]) => first <= slot), [first, from, to, words] = legs[leg];
      if (words === "off duty") continue;
      const along = Math.min(1, (slot + 0.5 - first) / ((legs[leg + 1]?.[0] ?? data.times.length) - first));
      const [x, y] = [0, 1].map((axis) => (1 - along) * this.at[from][axis] + along * this.at[to][axis]);
      const at = from === to ? [x - 9 * rank(`crews ${to}`), y + 8] : [x, y];
      const group = this.mark(this.ground, "crew", `${name}: ${words} ${from === to ? "at" : "to"} ${names[to]}`, at);
      add(group, "path", { d: "M0-7 7 0 0 7-7 0z" });
    }
  }

  /** What changes from slot to slot: each area's service, dark cells, and UAVs in the air and on the ground. */
  show(slot) {
    const { add, during, short } = TownMap, { data, day } = this;
    const grounded = data.sites.map(() => 0), sharing = new Map();
    this.slot = slot;
    this.areas.forEach((marks, index) => {
      for (const mark of marks) {
        mark.classList.toggle("covered", during(day.covered[index], slot));
        mark.classList.toggle("unserved", during(day.unserved?.[index], slot));
      }
      if (day.without) this.showWithout(index, slot);
    });
    this.grounded.forEach(({ parentNode: mark }, site) => {
      mark.classList.toggle("dark", during(day.dark?.[site], slot));
      mark.classList.toggle("cut-off", during(day.cut_off?.[site], slot));
    });
    this.showGround(slot);
    this.legs.replaceChildren();
    this.uavs.replaceChildren();
    day.uavs.forEach((name, index) => {
      const from = day.origin[index][slot], to = day.destination[index][slot];
      if (from < 0 || to < 0) return;
      if (from === to && from < grounded.length) return void grounded[from]++;
      if (from !== to) this.line(this.legs, "leg", from, to);
      else if (data.cell_radius_m) {
        add(this.legs, "circle", { class: "cell", cx: this.at[to][0], cy: this.at[to][1], r: data.cell_radius_m * this.scale });
      }
      const along = (day.progress?.[index][slot] ?? 100 * data.within_slot) / 100;
      // Side by side in a flock.
      const spot = `${from} ${to} ${along}`, rank = sharing.get(spot) ?? 0;
      sharing.set(spot, rank + 1);
      const [x, y] = [0, 1].map((axis) => (1 - along) * this.at[from][axis] + along * this.at[to][axis]);
      const size = from === to ? this.coveringSize : this.size ** 1.5;
      const group = this.mark(this.uavs, "uav", name, [x + 12 * rank * size, y], size);
      const level = (100 * day.battery_wh[index][slot]) / data.battery_wh;
      group.dataset.action = data.actions[day.action[index][slot]]?.[0] ?? "";
      group.firstChild.textContent = `${name}: ${day.battery_wh[index][slot]} Wh`;
      add(group, "circle", { class: "body", r: 11 });
      add(group, "circle", { class: "charge", r: 11, pathLength: 100, "stroke-dasharray": `${Math.max(level, 0)} 100` });
      add(group, "text", {}, short(name, 4));
    });
    grounded.forEach((count, site) => (this.grounded[site].textContent = count || ""));
  }
}
