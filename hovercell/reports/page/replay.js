/** The slider, the list of UAVs and the choice of planner. Users' text is only ever set as text. */
(() => {
  const byId = (id) => document.getElementById(id);
  const data = JSON.parse(byId("replay-data").textContent), places = [...data.sites, ...data.areas];
  const slider = byId("slot"), tabs = [...document.querySelectorAll("nav button")];
  for (const element of document.querySelectorAll("nav, #replay")) element.hidden = false;
  const map = new TownMap(data);
  let day, rows, timer;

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
    if (!day.unserved) return [];
    const { during } = TownMap, unserved = [...data.areas.keys()].filter((area) => during(day.unserved[area], slot));
    const amount = unserved.reduce((sum, area) => sum + (data.people?.[area] ?? 1), 0);
    const noun = (data.people ? ["people", "person"] : ["areas", "area"])[+(amount === 1)];
    const dark = day.dark.filter((spells) => during(spells, slot)).length;
    return [
      `${TownMap.whole(amount)} ${noun} without service`,
      dark && `${dark} ${dark === 1 ? "cell" : "cells"} dark`,
      during(data.wind, slot) ? "grounded by wind" : during(data.curfew, slot) && "curfew",
    ].filter(Boolean);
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
    const covered = day.covered.reduce((sum, area) => sum + area[slot], 0);
    byId("clock").textContent = data.times[slot];
    slider.setAttribute("aria-valuetext", data.times[slot]);
    byId("state").textContent = [
      `Slot ${slot}`,
      ...serviceWords(slot),
      `${covered} of ${data.areas.length} covered`,
      `${day.rate_mbps[slot].toFixed(1)} Mbps`,
      `${totals.MOV + totals.COV} in the air`,
      `${totals.REC} charging`,
      `${totals.STAY} parked`,
    ].join(" · ");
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

  // Open on the slot with most areas covered; of several, the one nearest the middle of the day.
  const busy = data.times.map((_, slot) => data.days[0].covered.reduce((sum, area) => sum + area[slot], 0));
  const appeal = busy.map((count, slot) => count - Math.abs(slot / busy.length - 0.5));
  slider.value = appeal.indexOf(Math.max(...appeal));
  choose(0);
})();
