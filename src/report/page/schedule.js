// The page of a schedule: the answer, the Gantt chart, and the whole schedule in outline.

function showScheduleAnswer() {
  const [cost, makespan] = [number(data.cost, answerDigits()), duration(data.makespan, answerDigits())];
  const [busiest] = data.resources;
  const early = earlyStop();
  if (early) main.append(early);
  main.append(
    html("p", { class: "lead" }, data.byMakespan
      ? `This schedule takes ${makespan}. No schedule can take less than ${boundText()}.`
      : `This schedule costs ${cost}. No schedule can cost less than ${boundText()}.`),
    html("div", { class: "cards" },
      card("Cost", cost, count(data.operations, "operation")),
      gapCard(),
      card("Makespan", makespan, hasDate(data.makespan) ? `until ${moment(data.makespan)}` : "when the last operation ends"),
      busiest && card("Busiest machine", busiest.name, `${percent(busiest.mean)} used`)));
}

function showGantt() {
  const { until, bars, lanesLeftOut } = data.gantt;
  section("gantt", "Gantt chart", [
    "A bar for each operation. Hover to follow one copy of a job; drag to zoom in.",
    until < data.makespan && ` It holds the first ${count(bars.length / 5, "operation")}, up to ` +
      `${moment(until)}; the charts below cover the whole schedule.`,
    lanesLeftOut > 0 && ` It leaves out the ${number(lanesLeftOut)} least busy machines.`,
  ], ganttChart(data.gantt), data.jobCount <= 2 * HUES && legend(data.levels[0].bands));
}

showScheduleAnswer();
if (data.gantt.bars.length) showGantt();
const whole = new Span(data.makespan);
section("levels", "Unfinished jobs", "The copies of each job that are still in the shop.",
  levelChart(whole, "Unfinished jobs over time"));
section("loads", "Load on machines",
  `What each works on, averaged over ${data.times.length - 1} slices of time; busiest first.`,
  loadCharts(whole),
  table("Table of machines",
    [["Machine", (machine) => machine.name], ["Used", (machine) => percent(machine.mean)]],
    data.resources, data.resourceCount));
