/** The slider, the list of UAVs and the choice of planner. Users' text is only ever set as text. */
(() => {
  const byId = (id) => document.getElementById(id);
  const data = JSON.parse(byId("replay-data").textContent), places = [...data.sites, ...data.areas];
  const slider = byId("slot"), tabs = [...document.querySelectorAll("nav button")];
  for (const element of document.querySelectorAll("nav, #replay")) element.hidden = false;
  const map = new TownMap(data);
  const MOST_WORST = 8;
  let day, rows, timer;

  const covered = (day, slot) => day.covered.filter((spells) => TownMap.during(spells, slot)).length;

  function listFleet() {
    const working = (index) => day.action[index].some((code) => data.actions[code]?.[0] !== "STAY");
    const everyone = [...day.uavs.keys()], failures = new Map(day.failures);
    rows = [...everyone.filter(working), ...everyone.filter((index) => !working(index))].map((index) => {
      const row = document.createElement("li");
      const [name, doing, , wh] = ["b", "span", "i", "span"].map((tag) => row.appendChild(document.createElement(tag)));
      row.dataset.name = name.textContent = day.uavs[index];
      doing.className = "doing";
      wh.className = "wh";
      return { index, row, doing, wh, failsAt: failures.get(day.uavs[index]) ?? Infinity };
    });
    const letters = Math.min(9, Math.max(3, ...day.uavs.map((name) => name.length)));
    byId("fleet").style.setProperty("--name", `${1.15 * letters}ch`);
    byId("fleet").replaceChildren(...rows.map(({ row }) => row));
  }

  /** Who has no service, and what keeps the fleet down. */
  function serviceWords(slot) {
    if (!day.without) return [];
    const { during } = TownMap, amount = day.total_without[slot];
    const noun = (data.people ? ["people", "person"] : ["areas", "area"])[+(amount === 1)];
    const [dark, cutOff] = [day.dark, day.cut_off].map((sites) => sites.filter((spells) => during(spells, slot)).length);
    return [
      `${TownMap.whole(amount)} ${noun} without service`,
      dark && `${dark} ${dark === 1 ? "cell" : "cells"} dark`,
      cutOff && `${cutOff} on with no backhaul`,
      during(data.wind, slot) ? "grounded by wind" : during(data.curfew, slot) && "curfew",
    ].filter(Boolean);
  }

  /** The places with most people without service, each with its main cause. */
  function listWorst(slot) {
    if (!day.without || !data.people) return;
    const places = data.areas.map((name, area) => ({ name, people: data.people[area], ...TownMap.without(day, area, slot) }));
    const worst = places.filter(({ total }) => total > 0).sort((a, b) => b.total - a.total).slice(0, MOST_WORST);
    byId("worst").replaceChildren(...worst.map(({ name, people, total, byCause }) => {
      const row = document.createElement("li"), [words, colour] = data.causes[byCause.indexOf(Math.max(...byCause))];
      const [place, amount, cause] = ["b", "span", "span"].map((tag) => row.appendChild(document.createElement(tag)));
      row.dataset.name = place.title = place.textContent = name;
      amount.textContent = TownMap.whole(total) + (total < people - 0.05 ? ` of ${TownMap.whole(people)}` : "");
      cause.textContent = words;
      cause.className = "planner";
      cause.style.setProperty("--colour", colour);
      return row;
    }));
  }

  function show() {
    const slot = slider.valueAsNumber, totals = { MOV: 0, COV: 0, REC: 0, STAY: 0 };
    for (const { index, row, doing, wh, failsAt } of rows) {
      const [action, word] = data.actions[day.action[index][slot]] ?? ["", "no valid step"];
      const place = places[day.destination[index][slot]] ?? "?", level = day.battery_wh[index][slot];
      const link = { MOV: " to ", COV: " ", REC: " at ", STAY: " at " }[action];
      totals[action]++;
      row.dataset.action = action;
      row.style.setProperty("--level", `${(100 * level) / data.battery_wh}%`);
      row.classList.toggle("out", slot >= failsAt);
      doing.textContent = (slot >= failsAt ? "failed, " : "") + (link ? word + link + place : word);
      wh.textContent = `${level} Wh`;
    }
    byId("clock").textContent = data.times[slot];
    slider.setAttribute("aria-valuetext", data.times[slot]);
    byId("state").textContent = [
      `Slot ${slot * data.stride}`,
      ...serviceWords(slot),
      `${covered(day, slot)} of ${data.areas.length} covered`,
      ...(data.people_first ? [] : [`${day.rate_mbps[slot].toFixed(1)} Mbps`]),
      `${totals.MOV + totals.COV} in the air`,
      `${totals.REC} charging`,
      `${totals.STAY} parked`,
    ].join(" · ");
    listWorst(slot);
    map.show(slot);
  }

  function choose(chosen) {
    day = data.days[chosen];
    tabs.forEach((tab, index) => tab.setAttribute("aria-pressed", index === chosen));
    for (const part of document.querySelectorAll("[data-day]")) part.hidden = +part.dataset.day !== chosen;
    listFleet();
    map.draw(day);
    show();
  }

  function play(on) {
    clearInterval(timer);
    timer = on ? setInterval(advance, data.times.length > 300 ? 100 : 250) : undefined;
    byId("play").textContent = on ? "Pause" : "Play";
  }

  function advance() {
    slider.value = (slider.valueAsNumber + 1) % data.times.length;
    show();
    if (slider.value === slider.max) play(false);
  }

  tabs.forEach((tab, index) => (tab.onclick = () => choose(index)));
  byId("play").onclick = () => play(!timer);
  slider.oninput = () => {
    play(false);
    show();
  };

  // A storm opens at its worst. Any other day opens on the slot with most areas covered, and nearest the middle.
  const appeal = data.people_first
    ? data.days[0].total_without
    : data.times.map((_, slot) => covered(data.days[0], slot) - Math.abs(slot / data.times.length - 0.5));
  slider.value = appeal.indexOf(Math.max(...appeal));
  choose(0);
})();
